package io.almagest.cluster.server;

import io.almagest.index.space.Space;
import io.almagest.index.space.plugin.PluginSpace;
import io.almagest.model.search.SearchSpec;
import io.almagest.v1.Value;
import org.jspecify.annotations.Nullable;

/**
 * Decides whether a query's work is cheap enough to do on the event loop that it arrived on. Handing it to another thread costs
 * two context switches, which is more than many searches take. The judgement comes from timing recent queries of the same kind,
 * and so takes in whatever makes them slow, disk reads too.
 *
 * <p>Safe for any thread: a lost update, or two kinds that share a slot, only make an estimate worse.
 */
public final class InlinePolicy {
    /** Work runs inline while its moving average is below this. */
    public static final long CHEAP_NANOS = 150_000;

    /** Work that is linear in a message's size runs inline up to this size, such as parsing a filter or building a reply. */
    public static final int CHEAP_BYTES = 32 << 10;

    /** A sample counts as no more than this, so that a collector pause or a preempted thread is soon forgotten. */
    private static final long MAX_SAMPLE_NANOS = 8 * CHEAP_NANOS;

    /** The inverse weight of a sample in the average. */
    private static final int SMOOTHING = 16;

    private static final int SLOTS = 4096;

    /**
     * Queries that should take about as long as each other.
     *
     * @param traits a hash of what else decides their cost
     */
    public record Kind(String collectionId, int traits) {
        /** Sizes and radii count as equal if they lie between the same powers of two. */
        public static Kind of(String collectionId, long pivotEpoch, SearchSpec spec, Value query, int blocks) {
            int traits = 31 * Long.hashCode(pivotEpoch)
                    + spec.pruning().bound().name().hashCode();
            traits = 2 * traits + (spec.includePayload() ? 1 : 0);
            traits = spec.goal() instanceof SearchSpec.Nearest nearest
                    ? 33 * (33 * traits + bits(nearest.k())) + Math.getExponent(nearest.maxDistance())
                    : 33 * 33 * traits + Math.getExponent(spec.range().radius());
            traits = 33 * traits + bits(query.getSerializedSize());
            return new Kind(collectionId, 33 * traits + bits(blocks));
        }

        private static int bits(int size) {
            return Integer.SIZE - Integer.numberOfLeadingZeros(size);
        }
    }

    private record Average(Kind kind, double nanos) {}

    private final @Nullable Average[] averages = new Average[SLOTS];

    /** A new kind is not cheap, and nor is any in a plug-in's space, since that may block. */
    public boolean isCheap(Kind kind, Space space) {
        Average average = averageOf(kind);
        return average != null && average.nanos() < CHEAP_NANOS && !(space instanceof PluginSpace);
    }

    /** Records what a query's work took, on whichever thread. */
    public void record(Kind kind, long nanos) {
        double sample = (double) Math.min(nanos, MAX_SAMPLE_NANOS);
        Average old = averageOf(kind);
        averages[slotOf(kind)] =
                new Average(kind, old == null ? sample : old.nanos() + (sample - old.nanos()) / SMOOTHING);
    }

    private @Nullable Average averageOf(Kind kind) {
        Average average = averages[slotOf(kind)];
        return average != null
                        && average.kind().traits() == kind.traits()
                        && average.kind().collectionId().equals(kind.collectionId())
                ? average
                : null;
    }

    private static int slotOf(Kind kind) {
        return (kind.collectionId().hashCode() + kind.traits()) & (SLOTS - 1);
    }
}
