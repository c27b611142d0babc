package io.almagest.index.search;

import static io.almagest.index.kernel.BlockKernels.BLOCK;
import static java.util.Objects.requireNonNull;

import io.almagest.index.bound.BlockPruner;
import io.almagest.index.pivot.PivotTable;
import io.almagest.index.segment.Segment;
import io.almagest.index.space.DistanceComputer;
import org.jspecify.annotations.Nullable;

/** One segment as one query sees it. Blocks are numbered on through all the segments of a search. */
final class SegmentSearch {
    /** Blocks that a bound gets to prove itself on, and how often it gets another chance once it has failed to. */
    private static final int TRIAL_BLOCKS = 32;

    /** Nanoseconds: to fetch a lone object, to bound a block, and to bound its objects. */
    private static final double MISS_COST = 30;

    private static final double BOX_COST = 6;
    private static final double OBJECTS_COST = 200;

    final Segment segment;
    final DistanceComputer probe;
    final int firstBlock;

    /** Where the next segment's begin: with a new group. */
    final int endBlock;

    /** Null if the segment is scanned. */
    final @Nullable BlockPruner filter;

    /** Whether a condition has left so few objects in each block that measuring them is quicker than bounding them. */
    final boolean sparse;

    private final boolean mustPay;
    private final double distanceCost;
    private int visits;
    private long dropped;

    @SuppressWarnings("UnusedVariable")
    private int touched;

    SegmentSearch(Segment segment, DistanceComputer probe, @Nullable BlockPruner filter, int firstBlock, boolean mustPay) {
        this.segment = segment;
        this.probe = probe;
        this.filter = filter;
        this.firstBlock = firstBlock;
        this.endBlock = firstBlock + PivotTable.blocksOf(segment.blockCount()) * BLOCK;
        this.mustPay = mustPay;
        this.distanceCost = probe.cost();
        this.sparse = (mustPay || filter == null)
                && scanCostsLess(segment, probe, filter == null ? 2 * OBJECTS_COST : OBJECTS_COST);
    }

    /** Whether a condition has left so few objects that measuring them all is quicker than bounding the blocks. */
    static boolean isNearlyEmpty(Segment segment, DistanceComputer probe) {
        return scanCostsLess(segment, probe, BOX_COST);
    }

    private static boolean scanCostsLess(Segment segment, DistanceComputer probe, double perBlock) {
        return segment.excluded() > 0
                && segment.liveCount() * (probe.cost() + MISS_COST) < segment.blockCount() * perBlock;
    }

    /** A bit for each of the 64 things from {@code first} on that are among the {@code count}. */
    static long existing(int first, int count) {
        return count - first >= BLOCK ? -1 : (1L << (count - first)) - 1;
    }

    /** The one that holds this block. */
    static SegmentSearch holding(int block, SegmentSearch[] targets) {
        int low = 0;
        for (int high = targets.length - 1; low < high; ) {
            int middle = (low + high + 1) >>> 1;
            low = targets[middle].firstBlock <= block ? middle : low;
            high = targets[middle].firstBlock <= block ? high : middle - 1;
        }
        return targets[low];
    }

    /** Bounds the group that starts at this block, and returns those of its blocks that may be within reach. */
    long blocksWithin(int block, double reach) {
        int first = block - firstBlock;
        long near = requireNonNull(filter).boundBlocks(first / BLOCK, reach) & existing(first, segment.blockCount());
        for (long rest = segment.excluded() > 0 ? near : 0; rest != 0; rest &= rest - 1) {
            near ^= segment.liveIn(first + Long.numberOfTrailingZeros(rest)) == 0 ? rest & -rest : 0;
        }
        return near;
    }

    /** Whether to bound the next block's objects. Where nothing prunes, that is dearer than measuring them. */
    boolean boundingPays() {
        return !mustPay
                || ++visits <= TRIAL_BLOCKS
                || visits % TRIAL_BLOCKS == 0
                || requireNonNull(filter).spent() <= dropped * distanceCost;
    }

    void credit(long live, long survivors) {
        dropped += Long.bitCount(live & ~survivors);
    }

    /** Starts an object on its way from memory, with its id if it is likely to be a hit. */
    void prefetch(int slot, boolean likelyHit) {
        probe.prefetch(slot);
        touched |= likelyHit ? segment.touchId(slot) : 0;
    }
}
