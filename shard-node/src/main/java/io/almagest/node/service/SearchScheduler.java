package io.almagest.node.service;

import io.almagest.cluster.server.ErrorCode;
import io.almagest.cluster.server.Threads;
import io.almagest.model.Limits;
import java.time.Duration;
import java.util.concurrent.Semaphore;

/**
 * Lets a few searches compute at a time, in turns. Hundreds at once would finish no sooner, and would starve the
 * heartbeats that keep this node in its groups. Safe for any thread.
 */
final class SearchScheduler {
    /** More than the cores, since a search may be waiting for a page of a file. */
    private static final int AT_ONCE = 2 * Runtime.getRuntime().availableProcessors();

    private static final Duration SLICE = Duration.ofMillis(20);
    private static final Duration LONG_WAIT = Duration.ofMillis(500);

    /** How many turns the mean wait is over. One search counts for at most half a long wait in it. */
    private static final int REMEMBERED = 16;

    private final Semaphore free = new Semaphore(AT_ONCE, true);

    /** How long the searches that last got a turn had waited in all. An update that is lost does no harm. */
    private volatile long meanWaitNanos;

    /** Refuses a new search while many others have been waiting long. The coordinators then send fewer. */
    Turn admit() {
        if (meanWaitNanos > LONG_WAIT.toNanos() && free.getQueueLength() >= Limits.SEARCHES_NEVER_SHED) {
            throw ErrorCode.OVERLOADED.because("a shard node is at its limit: searches wait over "
                    + LONG_WAIT.toMillis() + " ms for a core; try again shortly");
        }
        return new Turn();
    }

    /** One search's claim to a core. For one thread. */
    final class Turn {
        private static final int CHECKPOINTS_PER_LOOK = 16;

        private boolean held;
        private int checkpoints;
        private long takenAt;
        private long waitedNanos;

        /** Returns holding a turn, after giving way if this one has been long. Throws if the search was cancelled. */
        void checkpoint() {
            Threads.checkCancelled();
            if (++checkpoints % CHECKPOINTS_PER_LOOK == 0
                    && free.hasQueuedThreads()
                    && System.nanoTime() - takenAt > SLICE.toNanos()) {
                release();
            }
            if (!held) {
                take();
            }
        }

        private void take() {
            long asked = System.nanoTime();
            try {
                free.acquire();
            } catch (InterruptedException e) {
                throw Threads.cancelled();
            }
            held = true;
            takenAt = System.nanoTime();
            waitedNanos += takenAt - asked;
            long mean = meanWaitNanos;
            meanWaitNanos = mean + (Math.min(waitedNanos, REMEMBERED / 2 * LONG_WAIT.toNanos()) - mean) / REMEMBERED;
        }

        /** Gives the turn up until the next checkpoint. Call it before waiting for anything. */
        void release() {
            if (held) {
                held = false;
                free.release();
            }
        }
    }
}
