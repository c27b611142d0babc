package io.almagest.index.search;

import static io.almagest.index.kernel.BlockKernels.BLOCK;
import static java.util.Objects.requireNonNull;

import io.almagest.index.bound.BlockPruner;
import io.almagest.index.cost.CostModel;
import org.jspecify.annotations.Nullable;

/**
 * The refinement step: measures the candidates that survive pruning, and hands the hits to the collector. An object is
 * named here by its <em>global slot</em>: 64 times its block's number across all segments, plus its place in the block. For
 * one thread.
 */
final class Verifier {
    private static final int SCATTERED_BATCH = 24;

    private final SegmentSearch[] segments;
    private final HitCollector collector;
    private final PruningRadius radius;
    private final SearchCounter counter;

    /** Survivors that wait for a shorter radius, by which most are then pruned unmeasured. */
    private final BoundHeap deferred = new BoundHeap();

    // Deferred survivors lie anywhere in memory, so several are taken and prefetched at once.
    private final int[] taken;
    private final int[] takenSlots;
    private final double[] takenBounds;

    /** How many more deferred survivors to measure before the traversal goes on. */
    private int quota;

    // Slots of one segment that lie far apart, and so are also prefetched several at once.
    private final int[] scattered = new int[SCATTERED_BATCH];
    private int scatteredCount;
    private @Nullable SegmentSearch scatteredIn;

    private long hits;

    Verifier(
            SegmentSearch[] segments,
            double distanceCost,
            HitCollector collector,
            PruningRadius radius,
            SearchCounter counter) {
        // An expensive distance hides its own fetch, and is a whole step of the search.
        this.taken = new int[distanceCost < CostModel.EXPENSIVE_DISTANCE ? 10 : 1];
        this.takenSlots = new int[taken.length];
        this.takenBounds = new double[taken.length];
        this.segments = segments;
        this.collector = collector;
        this.radius = radius;
        this.counter = counter;
    }

    /** Queues the survivors of the block that the pruner has just bounded. */
    void defer(SegmentSearch segment, BlockPruner pruner, int block, long survivors) {
        for (long rest = counter.postFilter(segment, block, survivors); rest != 0; rest &= rest - 1) {
            int i = Long.numberOfTrailingZeros(rest);
            deferred.addBounded(segment.globalSlot(block * BLOCK + i), pruner.bound(i));
        }
    }

    /** Has {@link #measureWithinQuota} measure up to this many deferred survivors. */
    void setQuota(int survivors) {
        quota = survivors;
    }

    /** Measures a few deferred survivors, least bound first. False if the quota is spent, or none is within the radius. */
    boolean measureWithinQuota() {
        int count = 0;
        for (; count < taken.length && quota > 0 && deferred.hasWithin(radius.outer()); quota--) {
            takenBounds[count] = deferred.leastBound();
            taken[count++] = deferred.take();
        }
        if (count == 0) {
            quota = 0;
            return false;
        }
        prefetchTaken(count);
        for (int i = 0; i < count && takenBounds[i] <= radius.outer(); i++) {
            measureGlobalSlot(taken[i]);
        }
        return true;
    }

    /** A step of the {@link Phase} that measures every deferred survivor that is still within the radius. */
    boolean drain() {
        flushScattered();
        quota = taken.length;
        return measureWithinQuota();
    }

    /** Measures these candidates of a block. In a sparse segment, some may wait for {@link #flushScattered}. */
    void measureBlock(SegmentSearch segment, int block, long candidates) {
        if (segment.sparse) {
            measureScattered(segment, block, candidates);
            return;
        }
        long slots = counter.postFilter(segment, block, candidates);
        if (slots == 0) {
            return;
        }
        long listed = shortlist(segment, block * BLOCK, slots);
        counter.distanceComputations += Long.bitCount(slots & ~listed);
        for (long rest = listed; rest != 0; rest &= rest - 1) {
            segment.computer.prefetch(block * BLOCK + Long.numberOfTrailingZeros(rest));
        }
        for (; listed != 0; listed &= listed - 1) {
            measure(segment, block * BLOCK + Long.numberOfTrailingZeros(listed));
        }
    }

    /** Drops the slots that the space's cheap comparison puts beyond the radius, or that would lose a tie at it. */
    private long shortlist(SegmentSearch segment, int firstSlot, long slots) {
        double limit = collector.radius();
        long listed = segment.computer.shortlist(firstSlot, slots, limit);
        // Where distances are whole numbers, most survivors can at best tie with the k-th hit, and then ids decide.
        long tied = listed == 0 || collector.k() == 0 ? 0 : segment.computer.noCloserThan(listed, limit);
        return tied == 0 ? listed : listed & ~losingTies(segment, firstSlot, tied);
    }

    /** Those of a block's slots that would not be hits at exactly the radius, because of their ids. */
    long losingTies(SegmentSearch segment, int firstSlot, long slots) {
        byte[] lastId = collector.lastId();
        return lastId == null ? 0 : segment.candidates.segment().idsAfter(firstSlot, slots, lastId);
    }

    /** Measures candidates that lie far from the previous ones, with no shortlist. Some may wait for {@link #flushScattered}. */
    @SuppressWarnings("ReferenceEquality")
    void measureScattered(SegmentSearch segment, int block, long candidates) {
        if (segment != scatteredIn) {
            flushScattered();
            scatteredIn = segment;
        }
        for (long slots = counter.postFilter(segment, block, candidates); slots != 0; slots &= slots - 1) {
            scattered[scatteredCount++] = block * BLOCK + Long.numberOfTrailingZeros(slots);
            if (scatteredCount == scattered.length) {
                flushScattered();
            }
        }
    }

    void flushScattered() {
        if (scatteredCount > 0) {
            SegmentSearch segment = requireNonNull(scatteredIn);
            segment.prefetch(scattered, scatteredCount, false);
            for (int i = 0; i < scatteredCount; i++) {
                measure(segment, scattered[i]);
            }
            scatteredCount = 0;
        }
    }

    /** Each run of them in one segment is prefetched together. */
    private void prefetchTaken(int count) {
        for (int i = 0; i < count; ) {
            SegmentSearch segment = SegmentSearch.segmentOfSlot(taken[i], segments);
            int run = 0;
            for (; i < count && segment.holds(taken[i]); i++) {
                takenSlots[run++] = segment.slotOf(taken[i]);
            }
            segment.prefetch(
                    takenSlots, run, 2 * hits >= counter.distanceComputations && !(collector instanceof Finalists));
        }
    }

    private void measureGlobalSlot(int globalSlot) {
        SegmentSearch segment = SegmentSearch.segmentOfSlot(globalSlot, segments);
        measure(segment, segment.slotOf(globalSlot));
    }

    private void measure(SegmentSearch segment, int slot) {
        counter.distanceComputations++;
        if (collector instanceof Finalists finalists && finalists.consider(segment, slot)) {
            return;
        }
        double limit = collector.radius();
        double distance = segment.computer.distance(slot, limit);
        if (distance <= limit) {
            hits++;
            collector.collect(segment.candidates.segment().id(slot), distance);
        }
    }
}
