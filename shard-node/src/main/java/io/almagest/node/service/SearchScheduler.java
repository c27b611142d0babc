package io.almagest.node.service;

import io.almagest.cluster.server.ErrorCode;
import io.almagest.cluster.server.Threads;
import io.almagest.model.Limits;
import java.time.Duration;
import java.util.concurrent.Semaphore;

/**
 * Shares the CPU among searches with a fair queue of permits, time slices and load shedding. Hundreds of searches at
 * once would finish no sooner, and would starve this node's Raft heartbeats. Safe for any thread.
 */
final class SearchScheduler {
    /** More than the cores, since a search may be waiting for a page of a file. */
    private static final int DEFAULT_PERMITS = 2 * Runtime.getRuntime().availableProcessors();

    private static final Duration TIME_SLICE = Duration.ofMillis(20);
    private static final Duration SHED_WAIT = Duration.ofMillis(500);

    /**
     * The inverse weight of a sample in the moving average of waits. One sample adds at most half of
     * {@link #SHED_WAIT}.
     */
    private static final int SMOOTHING = 16;

    private final Semaphore permits = new Semaphore(DEFAULT_PERMITS, true);

    /**
     * The exponential moving average, over permits granted, of the search's total wait so far. A lost update does no
     * harm.
     */
    private volatile long meanWaitNanos;

    /**
     * Load shedding: refuses a new search while the queue is long and the mean wait is high, and the coordinators then
     * send fewer. Never blocks: the permit is first acquired at {@link Permit#checkpoint}.
     */
    Permit admit() {
        if (meanWaitNanos > SHED_WAIT.toNanos() && permits.getQueueLength() >= Limits.SEARCHES_NEVER_SHED) {
            throw ErrorCode.OVERLOADED.because("a shard node is at its limit: searches wait over "
                    + SHED_WAIT.toMillis() + " ms for a core; try again shortly");
        }
        return new Permit();
    }

    /** One search's CPU permit, which it may release and acquire many times. For one thread. */
    final class Permit {
        private static final int CHECKPOINTS_PER_SLICE_CHECK = 16;

        private boolean held;
        private int checkpoints;
        private long acquiredAt;
        private long waitedNanos;

        /**
         * Blocks until the permit is held, first yielding it if the time slice is over and other searches wait. Throws
         * if the search was cancelled; the caller must still {@link #release}.
         */
        void checkpoint() {
            Threads.checkCancelled();
            if (++checkpoints % CHECKPOINTS_PER_SLICE_CHECK == 0
                    && permits.hasQueuedThreads()
                    && System.nanoTime() - acquiredAt > TIME_SLICE.toNanos()) {
                release();
            }
            if (!held) {
                acquire();
            }
        }

        private void acquire() {
            long requestedAt = System.nanoTime();
            try {
                permits.acquire();
            } catch (InterruptedException e) {
                throw Threads.cancelled();
            }
            held = true;
            acquiredAt = System.nanoTime();
            waitedNanos += acquiredAt - requestedAt;
            long mean = meanWaitNanos;
            meanWaitNanos = mean + (Math.min(waitedNanos, SMOOTHING / 2 * SHED_WAIT.toNanos()) - mean) / SMOOTHING;
        }

        /** Releases the permit, if held, until the next checkpoint. Call it before blocking on anything. */
        void release() {
            if (held) {
                held = false;
                permits.release();
            }
        }
    }
}
