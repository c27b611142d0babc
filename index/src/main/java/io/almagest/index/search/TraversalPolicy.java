package io.almagest.index.search;

import static io.almagest.index.kernel.BlockKernels.BLOCK;

import io.almagest.index.cost.CostModel;

/** How long each phase of a {@link BlockTraversal} lasts, and how it fetches survivors. None of this changes an answer. */
final class TraversalPolicy {
    /** Deferral lasts for this many times {@link #blocksBeforeFirstRadius} blocks. */
    private static final int DEFERRAL_FACTOR = 16;

    // The best-first phase visits at least this many blocks.
    private static final int MIN_BEST_FIRST_BLOCKS = 24;
    private static final int MIN_BEST_FIRST_BLOCKS_OF_LONG_VECTORS = 8;

    // A query joins a shared sweep if at least one block in so many is left.
    private static final int SHARED_SWEEP_DENSITY = 3;
    private static final int SHARED_SWEEP_DENSITY_OF_LONG_VECTORS = 12;

    private final boolean allBoxes;

    /** Whether a block is costly to bound and its box says little, while a distance is cheap. */
    private final boolean longVectors;

    private final long blocks;
    private final long blocksBeforeFirstRadius;

    /** @param k 0 for a range search, which orders and defers nothing */
    TraversalPolicy(SegmentSearch[] segments, int k, double referenceCost) {
        boolean boxes = true;
        boolean deep = false;
        double distanceCost = 0;
        long total = 0;
        for (SegmentSearch segment : segments) {
            if (segment.pruner != null) {
                boxes &= segment.pruner.boundsByBoxes();
                deep |= segment.pruner.isDeep();
                distanceCost = Math.max(distanceCost, segment.distanceCost);
            }
            total += segment.blockCount();
        }
        this.allBoxes = boxes;
        this.longVectors = boxes && deep && CostModel.isCheap(distanceCost);
        this.blocks = total;
        this.blocksBeforeFirstRadius =
                k == 0 ? 0 : CostModel.blocksBeforeFirstRadius(k, longVectors ? distanceCost : referenceCost);
    }

    long blocksBeforeFirstRadius() {
        return blocksBeforeFirstRadius;
    }

    /** Looser bounds than boxes leave so many survivors that fetching cheap ones one by one costs more than deferring saves. */
    long deferredBlocks() {
        return (allBoxes || blocksBeforeFirstRadius >= DEFERRAL_FACTOR ? DEFERRAL_FACTOR : 1) * blocksBeforeFirstRadius;
    }

    /** Shells locate a block less well than boxes do, so under them the radius takes longer to converge. */
    long bestFirstBlocks() {
        long least = longVectors
                ? MIN_BEST_FIRST_BLOCKS_OF_LONG_VECTORS
                : Math.max(MIN_BEST_FIRST_BLOCKS, allBoxes ? 0 : blocks / 8);
        return blocksBeforeFirstRadius == 0 ? 0 : Math.max(least, 4 * blocksBeforeFirstRadius);
    }

    boolean sharesSweep(long blocksLeft) {
        long density = longVectors ? SHARED_SWEEP_DENSITY_OF_LONG_VECTORS : SHARED_SWEEP_DENSITY;
        return allBoxes && density * blocksLeft >= blocks;
    }

    /** Whether these survivors of a block are quicker to fetch together with those of the next blocks. */
    boolean fetchesLater(long survivors) {
        return longVectors && Long.bitCount(survivors) < BLOCK / 4;
    }
}
