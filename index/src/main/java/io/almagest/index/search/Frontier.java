package io.almagest.index.search;

import static io.almagest.index.kernel.BlockKernels.BLOCK;
import static java.util.Objects.requireNonNull;

import io.almagest.index.bound.BlockPruner;
import io.almagest.index.pivot.PivotTable;
import org.jspecify.annotations.Nullable;

/**
 * The blocks that a search has yet to visit. In the best-first phase it is a heap of groups and blocks by lower bound, and
 * a group is expanded into its blocks when it reaches the top. In the sweep it is a bitmap of the blocks that are left.
 */
final class Frontier {
    static final int END = Integer.MAX_VALUE;

    /** A stride is the blocks that are swept at a time. This is the narrowest, which fits the L2 cache. */
    static final int STRIDE = 16;

    /** Marks a group, by its first block, among the blocks in the heap. */
    private static final int GROUP = Integer.MIN_VALUE;

    private final SegmentSearch[] segments;
    private final BoundHeap heap = new BoundHeap();

    /** In the sweep: for each group, a bit for each block that is left. */
    private long @Nullable [] left;

    /** The group that is being swept, and those of its blocks that were within the radius when its turn came. */
    private int group = -1;

    private long near;
    private double radiusAtSwitch;

    Frontier(SegmentSearch[] segments) {
        this.segments = segments;
    }

    void addGroups(SegmentSearch segment, double radius) {
        BlockPruner pruner = requireNonNull(segment.pruner);
        int groups = PivotTable.groupsOf(segment.indexedBlocks());
        for (int first = 0; first < groups; first += BLOCK) {
            for (long rest = pruner.boundGroups(first / BLOCK, radius) & SegmentSearch.maskBelow(first, groups);
                    rest != 0;
                    rest &= rest - 1) {
                int i = Long.numberOfTrailingZeros(rest);
                int number = GROUP | (segment.firstBlock + (first + i) * BLOCK);
                double bound = pruner.bound(i);
                if (bound > 0) {
                    heap.addBounded(number, bound);
                } else {
                    heap.addWithZeroBound(number, 0);
                }
            }
        }
    }

    /** The block with the least bound, if that is within the radius, or {@link #END}. */
    int takeBest(double radius) {
        while (heap.hasWithin(radius)) {
            int number = heap.take();
            if (number >= 0) {
                return number;
            }
            expand(number & ~GROUP, radius);
        }
        return END;
    }

    private void expand(int firstBlock, double radius) {
        SegmentSearch segment = SegmentSearch.segmentOfBlock(firstBlock, segments);
        BlockPruner pruner = requireNonNull(segment.pruner);
        for (long rest = segment.blocksWithin(firstBlock, radius); rest != 0; rest &= rest - 1) {
            int i = Long.numberOfTrailingZeros(rest);
            double bound = pruner.bound(i);
            if (bound > 0) {
                heap.addBounded(firstBlock + i, bound);
            } else {
                heap.addWithZeroBound(firstBlock + i, pruner.centreDistance(firstBlock - segment.firstBlock + i));
            }
        }
    }

    /** Ends the best-first phase, and returns about how many blocks are left. */
    int switchToSweep(double radius) {
        if (!heap.hasWithin(radius)) {
            return 0;
        }
        long[] groups = new long[segments[segments.length - 1].endBlock / BLOCK];
        int count = 0;
        for (int i = 0; i < heap.size(); i++) {
            if (heap.boundAt(i) <= radius) {
                int number = heap.numberAt(i);
                groups[(number & ~GROUP) / BLOCK] |= number < 0 ? -1 : 1L << number;
                count += number < 0 ? BLOCK : 1;
            }
        }
        left = groups;
        radiusAtSwitch = radius;
        return count;
    }

    /**
     * The blocks of the next stride before {@code end} that may be within the radius, as bits of its {@link #group}; or 0 if
     * none is left.
     *
     * @param width a power of two, from {@link #STRIDE} to a whole group
     */
    long takeStride(int end, int width, double radius) {
        while (near == 0) {
            if (left == null || (group + 1) * BLOCK >= end) {
                return 0;
            }
            near = left[++group];
            // A group that was never expanded has every bit set. Any other is bounded again only if the radius has
            // shrunk.
            if (near == -1 || (Long.bitCount(near) > 2 && radius < 0.9 * radiusAtSwitch)) {
                near &= SegmentSearch.segmentOfBlock(group * BLOCK, segments).blocksWithin(group * BLOCK, radius);
            }
        }
        int start = Long.numberOfTrailingZeros(near) & -width;
        long stride = group * BLOCK + start >= end ? 0 : near & blocksFrom(start, width);
        near ^= stride;
        return stride;
    }

    /** A run of blocks of a group, from its block {@code first} on, as bits. */
    static long blocksFrom(int first, int count) {
        return -1L >>> (BLOCK - count) << first;
    }

    int group() {
        return group;
    }
}
