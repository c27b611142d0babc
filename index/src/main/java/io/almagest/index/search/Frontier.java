package io.almagest.index.search;

import static io.almagest.index.kernel.BlockKernels.BLOCK;
import static java.util.Objects.requireNonNull;

import io.almagest.index.bound.BlockPruner;
import io.almagest.index.pivot.PivotTable;
import org.jspecify.annotations.Nullable;

/**
 * The blocks that a search has yet to visit. At first it gives them least bound first, opening a group when its turn
 * comes, so that the radius shrinks quickly. Once that has settled, order saves little, and it gives the rest as they
 * lie in memory, which is several times quicker to read.
 */
final class Frontier {
    static final int END = Integer.MAX_VALUE;

    /** The blocks that are swept at a time. They stay in the second-level cache. */
    static final int STRETCH = 16;

    /** Marks a group, by its first block, among the blocks in the heap. */
    private static final int GROUP = Integer.MIN_VALUE;

    private final SegmentSearch[] targets;
    private final BoundHeap heap = new BoundHeap();

    /** After {@link #linearise}: for each group, a bit for each block that is left. */
    private long @Nullable [] left;

    /** The group that is being swept, and those of its blocks that were within reach when its turn came. */
    private int group = -1;

    private long near;
    private double lastOrderedReach;

    Frontier(SegmentSearch[] targets) {
        this.targets = targets;
    }

    void addGroups(SegmentSearch target, BlockPruner filter, double reach) {
        int groups = PivotTable.blocksOf(target.segment.blockCount());
        for (int first = 0; first < groups; first += BLOCK) {
            for (long rest = filter.boundGroups(first / BLOCK, reach) & SegmentSearch.existing(first, groups);
                    rest != 0;
                    rest &= rest - 1) {
                int i = Long.numberOfTrailingZeros(rest);
                int number = GROUP | (target.firstBlock + (first + i) * BLOCK);
                double bound = filter.bound(i);
                if (bound > 0) {
                    heap.addBounded(number, bound);
                } else {
                    heap.addUnbounded(number, 0);
                }
            }
        }
    }

    /** The best block that may be within reach, or {@link #END}. */
    int takeBest(double reach) {
        while (heap.hasWithin(reach)) {
            int number = heap.take();
            if (number >= 0) {
                return number;
            }
            open(number & ~GROUP, reach);
        }
        return END;
    }

    private void open(int firstBlock, double reach) {
        SegmentSearch target = SegmentSearch.holding(firstBlock, targets);
        BlockPruner filter = requireNonNull(target.filter);
        for (long rest = target.blocksWithin(firstBlock, reach); rest != 0; rest &= rest - 1) {
            int i = Long.numberOfTrailingZeros(rest);
            double bound = filter.bound(i);
            if (bound > 0) {
                heap.addBounded(firstBlock + i, bound);
            } else {
                heap.addUnbounded(firstBlock + i, filter.remoteness(firstBlock - target.firstBlock + i));
            }
        }
    }

    /** Ends the best-first order, and returns about how many blocks are left. */
    int linearise(double reach) {
        if (!heap.hasWithin(reach)) {
            return 0;
        }
        long[] groups = new long[targets[targets.length - 1].endBlock / BLOCK];
        int count = 0;
        for (int i = 0; i < heap.size(); i++) {
            if (heap.boundAt(i) <= reach) {
                int number = heap.numberAt(i);
                groups[(number & ~GROUP) / BLOCK] |= number < 0 ? -1 : 1L << number;
                count += number < 0 ? BLOCK : 1;
            }
        }
        left = groups;
        lastOrderedReach = reach;
        return count;
    }

    /**
     * The blocks of the next stretch before {@code end} that may be within reach, as bits of its {@link #group}; or 0 if
     * none is left.
     */
    long takeStretch(int end, double reach) {
        while (near == 0) {
            if (left == null || (group + 1) * BLOCK >= end) {
                return 0;
            }
            near = left[++group];
            // A group that was never opened has every bit. Bounding one again pays only if much has changed.
            if (near == -1 || (Long.bitCount(near) > 2 && reach < 0.9 * lastOrderedReach)) {
                near &= SegmentSearch.holding(group * BLOCK, targets).blocksWithin(group * BLOCK, reach);
            }
        }
        int start = Long.numberOfTrailingZeros(near) / STRETCH * STRETCH;
        long stretch = group * BLOCK + start >= end ? 0 : near & (((1L << STRETCH) - 1) << start);
        near ^= stretch;
        return stretch;
    }

    int group() {
        return group;
    }
}
