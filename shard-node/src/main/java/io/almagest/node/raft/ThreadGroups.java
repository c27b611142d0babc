package io.almagest.node.raft;

import java.util.ArrayDeque;
import java.util.Deque;

/** Ratis makes a ThreadGroup each time that a Raft group opens, and before Java 19 one lasts until it is destroyed. */
final class ThreadGroups {
    /** A thread that has outlived its Raft group by this many closings is left to keep its ThreadGroup. */
    private static final int MOST_WAITING = 1024;

    private static final Deque<ThreadGroup> WAITING = new ArrayDeque<>();

    private ThreadGroups() {}

    /** Destroys it now, or at a later call once its threads have ended. */
    static synchronized void discard(ThreadGroup group) {
        if (Runtime.version().feature() < 19) {
            WAITING.add(group);
            WAITING.removeIf(ThreadGroups::destroy);
            if (WAITING.size() > MOST_WAITING) {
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
