package io.almagest.node.raft;

import java.util.ArrayDeque;
import java.util.Deque;

/** Ratis makes a ThreadGroup each time that a Raft group opens, and before Java 19 one lasts until it is destroyed. */
final class ThreadGroups {
    /** Bounds the queue. A ThreadGroup whose threads outlast this many later ones in it is leaked. */
    private static final int MAX_WAITING = 1024;

    private static final Deque<ThreadGroup> WAITING = new ArrayDeque<>();

    private ThreadGroups() {}

    /** Destroys the ThreadGroup now, or at a later call once its threads have ended. */
    static synchronized void discard(ThreadGroup group) {
        if (Runtime.version().feature() < 19) {
            WAITING.add(group);
            WAITING.removeIf(ThreadGroups::destroy);
            if (WAITING.size() > MAX_WAITING) {
                WAITING.remove();
            }
        }
    }

    @SuppressWarnings("removal")
    private static boolean destroy(ThreadGroup group) {
        try {
            group.destroy();
            return true;
        } catch (IllegalThreadStateException inUse) {
            return false;
        }
    }
}
