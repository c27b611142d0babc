package io.almagest.node.service;

import io.almagest.cluster.server.ErrorCode;
import io.almagest.cluster.server.Threads;
import io.almagest.model.Limits;
import java.time.Duration;
import java.util.concurrent.Semaphore;
import java.util.function.LongSupplier;

/**
 * Shares the CPU among searches with a fair queue of permits, time slices and load shedding. Hundreds of searches at
 * once would finish no sooner, and would starve this node's Raft heartbeats. Safe for any thread.
 */
final class SearchScheduler {
    /** More than the cores, since a search may be waiting for a page of a file. */
    private static final int DEFAULT_PERMITS = 2 * Runtime.getRuntime().availableProcessors();

    private static final Duration TIME_SLICE = Duration.ofMillis(20);
    private static final Duration SHED_WAIT = Duration.ofMillis(500);

    /** The inverse weight of a sample in the mean wait. One sample adds at most half of {@link #SHED_WAIT} to it. */
    private static final int SMOOTHING = 16;

    private final Semaphore permits;
    private final LongSupplier nanoClock;

    /** Exponential moving average of a search's total wait, sampled at each acquire. A lost update is harmless. */
    private volatile long meanWaitNanos;

    SearchScheduler() {
        this(DEFAULT_PERMITS, System::nanoTime);
    }

    SearchScheduler(int permits, LongSupplier nanoClock) {
        this.permits = new Semaphore(permits, true);
        this.nanoClock = nanoClock;
    }

    /**
     * Load shedding: refuses a new search while the queue is long and the mean wait is high, and the coordinators then
     * send fewer. Never blocks: the permit is first acquired at {@link Permit#checkpoint}.
     */
    Permit admit() {
        if (meanWaitNanos > SHED_WAIT.toNanos() && queueLength() >= Limits.SEARCHES_NEVER_SHED) {
            throw ErrorCode.OVERLOADED.because("a shard node is at its limit: searches wait over "
                    + SHED_WAIT.toMillis() + " ms for a core; try again shortly");
        }
        return new Permit();
    }

    /** How many searches are waiting for a permit. */
    int queueLength() {
        return permits.getQueueLength();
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
                    && nanoClock.getAsLong() - acquiredAt > TIME_SLICE.toNanos()) {
                release();
            }
            if (!held) {
                acquire();
            }
        }

        private void acquire() {
            long requestedAt = nanoClock.getAsLong();
            try {
                permits.acquire();
            } catch (InterruptedException e) {
                throw Threads.cancelled();
            }
            held = true;
            acquiredAt = nanoClock.getAsLong();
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
