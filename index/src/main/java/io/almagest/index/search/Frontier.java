package io.almagest.index.search;

import static io.almagest.index.kernel.BlockKernels.BLOCK;
import static java.util.Objects.requireNonNull;

import io.almagest.index.bound.BlockPruner;
import io.almagest.index.pivot.PivotTable;
import org.jspecify.annotations.Nullable;

/**
 * The blocks that a search has yet to visit. A segment is a tree of super-groups, groups and blocks. In the best-first phase
 * the frontier is a heap of its nodes by lower bound, and a node is expanded into its children when it reaches the top. In the
 * sweep it is a bitmap of the blocks that are left.
 */
final class Frontier {
    static final int END = Integer.MAX_VALUE;

    /** A stride is the blocks that are swept at a time. This is the narrowest, which fits the L2 cache. */
    static final int STRIDE = 16;

    // A node in the heap is the number of its first block, with one of these marks unless it is a block.
    private static final int GROUP = 1 << 30;
    private static final int SUPER_GROUP = 1 << 29;
    private static final int FIRST_BLOCK = SUPER_GROUP - 1;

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

    void add(SegmentSearch segment, double radius) {
        if (PivotTable.superGroupsOf(segment.indexedBlocks()) == 1) {
            addGroups(segment, segment.firstBlock, radius);
        } else {
            addNodes(segment, segment.superGroupsWithin(radius), SUPER_GROUP | segment.firstBlock, BLOCK * BLOCK);
        }
    }

    private void addGroups(SegmentSearch segment, int firstBlock, double radius) {
        addNodes(segment, segment.groupsWithin(firstBlock, radius), GROUP | firstBlock, BLOCK);
    }

    private void addNodes(SegmentSearch segment, long nodes, int first, int blocksPerNode) {
        for (long rest = nodes; rest != 0; rest &= rest - 1) {
            int i = Long.numberOfTrailingZeros(rest);
            double bound = segment.nodeBound(i);
            if (bound > 0) {
                heap.addBounded(first + i * blocksPerNode, bound);
            } else {
                heap.addWithZeroBound(first + i * blocksPerNode, 0);
            }
        }
    }

    /** The block with the least bound, if that is within the radius, or {@link #END}. */
    int takeBest(double radius) {
        while (heap.hasWithin(radius)) {
            int node = heap.take();
            int firstBlock = node & FIRST_BLOCK;
            if (node == firstBlock) {
                return node;
            }
            SegmentSearch segment = SegmentSearch.segmentOfBlock(firstBlock, segments);
            if ((node & GROUP) != 0) {
                addBlocks(segment, firstBlock, radius);
            } else {
                addGroups(segment, firstBlock, radius);
            }
        }
        return END;
    }

    private void addBlocks(SegmentSearch segment, int firstBlock, double radius) {
        BlockPruner pruner = requireNonNull(segment.pruner);
        for (long rest = segment.blocksWithin(firstBlock, radius); rest != 0; rest &= rest - 1) {
            int i = Long.numberOfTrailingZeros(rest);
            double bound = segment.nodeBound(i);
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
            count += heap.boundAt(i) <= radius ? mark(heap.numberAt(i), groups, radius) : 0;
        }
        left = groups;
        radiusAtSwitch = radius;
        return count;
    }

    /** Sets the bits of a node's blocks, and returns how many. Of a super-group, only the groups within the radius count. */
    private int mark(int node, long[] groups, double radius) {
        int firstBlock = node & FIRST_BLOCK;
        if ((node & SUPER_GROUP) == 0) {
            groups[firstBlock / BLOCK] |= node == firstBlock ? 1L << node : -1;
            return node == firstBlock ? 1 : BLOCK;
        }
        long within = SegmentSearch.segmentOfBlock(firstBlock, segments).groupsWithin(firstBlock, radius);
        for (long rest = within; rest != 0; rest &= rest - 1) {
            groups[firstBlock / BLOCK + Long.numberOfTrailingZeros(rest)] = -1;
        }
        return BLOCK * Long.bitCount(within);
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
