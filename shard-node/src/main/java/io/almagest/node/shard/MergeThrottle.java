package io.almagest.node.shard;

import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.BooleanSupplier;
import java.util.function.IntSupplier;
import java.util.function.LongConsumer;
import java.util.function.LongSupplier;

/**
 * Has merges yield to searches. While the two together want more cores than there are, a merge sleeps three times as long as
 * it works. It never stops altogether, since what it has yet to index slows every search. Cores that neither
 * wants help a merge along. Safe for any thread.
 */
final class MergeThrottle {
    private static final long SLICE_NANOS = 1_000_000;
    private static final int SLICES_ASLEEP = 3;

    /** A long step between two checkpoints earns no longer a sleep than this. */
    private static final long MAX_SLEEP_NANOS = 30 * SLICE_NANOS;

    private final int cores;
    private final IntSupplier searches;
    private final LongSupplier nanoClock;
    private final LongConsumer sleepNanos;

    /** The threads that are merging, helpers included. */
    private final AtomicInteger merges = new AtomicInteger();

    /** @param searches how many are under way */
    MergeThrottle(int cores, IntSupplier searches, LongSupplier nanoClock, LongConsumer sleepNanos) {
        this.cores = cores;
        this.searches = searches;
        this.nanoClock = nanoClock;
        this.sleepNanos = sleepNanos;
    }

    /** Runs steps of another thread's merge until they run out, or a search or another merge wants the core. */
    void help(BooleanSupplier step) {
        merges.incrementAndGet();
        try {
            while (searches.getAsInt() + merges.get() <= cores && step.getAsBoolean()) {}
        } finally {
            merges.decrementAndGet();
        }
    }

    /** Counts a merge as running until the result is closed. */
    Pace start() {
        merges.incrementAndGet();
        return new Pace();
    }

    /** The pace of one merge. For its thread. */
    final class Pace implements AutoCloseable {
        private long sliceStart = nanoClock.getAsLong();

        void checkpoint() {
            long worked = nanoClock.getAsLong() - sliceStart;
            if (worked < SLICE_NANOS) {
                return;
            }
            int waiting = searches.getAsInt();
            if (waiting > 0 && waiting + merges.get() > cores) {
                sleepNanos.accept(Math.min(MAX_SLEEP_NANOS, SLICES_ASLEEP * worked));
            }
            sliceStart = nanoClock.getAsLong();
        }

        @Override
        public void close() {
            merges.decrementAndGet();
        }
    }
}
