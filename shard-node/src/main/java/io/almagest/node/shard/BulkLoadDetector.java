package io.almagest.node.shard;

import java.time.Duration;
import java.util.function.LongSupplier;

/**
 * Tells when a shard is being loaded in bulk and nobody searches it. Indexing is then put off, since what was indexed early
 * would be merged and indexed again several times before anyone used it. Safe for any thread.
 */
final class BulkLoadDetector {

    /** A node takes a bulk load while its writes average this much. */
    private static final double BYTES_PER_SECOND = 1 << 20;

    /** The time constant of that average. */
    private static final double AVERAGING_SECONDS = 4;

    /** A shard's load has ended after this long without a write. It outlasts the choice of pivots that usually follows. */
    private static final Duration QUIET = Duration.ofSeconds(5);

    /** A shard that was searched this recently is kept indexed. */
    private static final Duration IN_USE = Duration.ofMinutes(1);

    private final LongSupplier nanoClock;
    private double recentBytes;
    private long decayedAt;

    BulkLoadDetector(LongSupplier nanoClock) {
        this.nanoClock = nanoClock;
        this.decayedAt = nanoClock.getAsLong();
    }

    /** Adds to the exponentially decaying sum of the node's writes, and returns their rate. */
    private synchronized double addToRate(long bytes) {
        long now = nanoClock.getAsLong();
        recentBytes = bytes + recentBytes * Math.exp((decayedAt - now) / 1e9 / AVERAGING_SECONDS);
        decayedAt = now;
        return recentBytes / AVERAGING_SECONDS;
    }

    ShardActivity newShard() {
        return new ShardActivity();
    }

    /** The writes and searches of one shard. */
    final class ShardActivity {
        private volatile long lastWrite = nanoClock.getAsLong() - QUIET.toNanos();
        private volatile long lastSearch = nanoClock.getAsLong() - IN_USE.toNanos();

        void noteWrite(long bytes) {
            lastWrite = nanoClock.getAsLong();
            addToRate(bytes);
        }

        void noteSearch() {
            lastSearch = nanoClock.getAsLong();
        }

        boolean isBulkLoading() {
            long now = nanoClock.getAsLong();
            return now - lastWrite < QUIET.toNanos()
                    && now - lastSearch >= IN_USE.toNanos()
                    && addToRate(0) >= BYTES_PER_SECOND;
        }
    }
}
