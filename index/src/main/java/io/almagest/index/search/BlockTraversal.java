package io.almagest.index.search;

import static io.almagest.index.kernel.BlockKernels.BLOCK;
import static java.util.Objects.requireNonNull;

import io.almagest.index.bound.BlockPruner;
import io.almagest.index.bound.SimplexPruner;
import io.almagest.index.cost.CostModel;

/**
 * Visits the blocks that the {@link Frontier} gives, bounds their objects, and passes the survivors to the {@link Verifier}.
 *
 * <p>Early in a kNN search the radius is still far too wide, so survivors are deferred. Only the k most promising are
 * measured, each time that the number of visited blocks has doubled. The more a distance costs, the longer this lasts.
 * For one thread.
 */
final class BlockTraversal {
    /** The first block may be one of outliers, whose radius says nothing about the bound. */
    private static final int BLOCKS_BEFORE_PROBE = 4;

    private final SegmentSearch[] segments;
    private final HitCollector collector;
    private final PruningRadius radius;
    private final Verifier verifier;
    private final SearchCounter counter;
    private final Frontier frontier;
    private final TraversalPolicy policy;

    // Both count visited blocks, and are 0 in a range search, which defers nothing.
    private long deferUntil;
    private long measureAt;

    /** The best-first phase lasts until this many blocks have been visited. It is -1 once that phase has visited its last. */
    private long bestFirstUntil;

    /** Whether {@link #stopOrderingIfNothingPrunes} has made its test. */
    private boolean probed;

    private int blocksToSweep;

    private final Stride stride = new Stride();

    BlockTraversal(
            SegmentSearch[] segments,
            double distanceCost,
            HitCollector collector,
            PruningRadius radius,
            Verifier verifier,
            SearchCounter counter) {
        this.segments = segments;
        this.collector = collector;
        this.radius = radius;
        this.verifier = verifier;
        this.counter = counter;
        this.frontier = new Frontier(segments);
        this.policy = new TraversalPolicy(segments, collector.k(), distanceCost);
        this.measureAt = policy.blocksBeforeFirstRadius();
        this.deferUntil = policy.deferredBlocks();
        this.bestFirstUntil = policy.bestFirstBlocks();
    }

    /** Adds a segment that has a pruner. */
    void add(SegmentSearch segment) {
        frontier.add(segment, radius.outer());
    }

    /** A step of the {@link Phase} that visits a fixed number of blocks by ascending bound. A range search visits none. */
    boolean stepBestFirst() {
        if (verifier.measureWithinQuota()) {
            return true;
        }
        if (bestFirstUntil < 0) {
            blocksToSweep = frontier.switchToSweep(radius.outer());
            return false;
        }
        int block = counter.visitedBlocks < bestFirstUntil ? frontier.takeBest(radius.outer()) : Frontier.END;
        if (block != Frontier.END) {
            visit(block);
        } else {
            bestFirstUntil = -1;
            verifier.flushScattered();
            verifier.setQuota(collector.k());
        }
        return true;
    }

    boolean gainsBySharedSweep() {
        return policy.sharesSweep(blocksToSweep);
    }

    /**
     * A step through the remaining blocks in memory order. Returns false if none is left before {@code end}, a multiple of
     * {@link Frontier#STRIDE}.
     */
    boolean stepSweep(int end) {
        if (verifier.measureWithinQuota()) {
            return true;
        }
        if (!refillStride(end, Frontier.STRIDE)) {
            return false;
        }
        int first = frontier.group() * BLOCK;
        if (stride.needsPrefilter) {
            stride.needsPrefilter = false;
            prefilter(SegmentSearch.segmentOfBlock(first, segments), first);
        }
        if (stride.unvisited != 0) {
            visit(first + Long.numberOfTrailingZeros(stride.unvisited));
            stride.unvisited &= stride.unvisited - 1;
        }
        return true;
    }

    /** Takes the next stride, of this width, once the last is done. Returns false if no block is left before {@code end}. */
    private boolean refillStride(int end, int width) {
        if (stride.unvisited == 0) {
            stride.reset(frontier.takeStride(end, width, radius.outer()));
        }
        return stride.unvisited != 0;
    }

    private void prefilter(SegmentSearch segment, int first) {
        long untested = stride.untested();
        if (untested != 0 && !segment.sparse) {
            long passed = requireNonNull(segment.pruner)
                    .pruneBlocksCoarsely((first - segment.firstBlock) / BLOCK, untested, radius.outer());
            stride.unvisited &= ~untested | passed;
        }
    }

    /** Joins a shared sweep of the blocks from {@code start} up to {@code end}, which are in one group. */
    void join(SharedSweep sweep, int start, int end) {
        refillStride(end, end - start);
        int group = (end - 1) / BLOCK;
        SegmentSearch segment = SegmentSearch.segmentOfBlock(end - 1, segments);
        if (segment.pruner instanceof SimplexPruner && !segment.sparse) {
            long blocks =
                    frontier.group() == group ? stride.untested() & Frontier.blocksFrom(start % BLOCK, end - start) : 0;
            sweep.add(new SharedSweep.Member(
                    segment, group * BLOCK - segment.firstBlock, blocks, collector.radius(), radius.outer(), stride));
        }
    }

    private void visit(int block) {
        SegmentSearch segment = SegmentSearch.segmentOfBlock(block, segments);
        boundAndVerify(segment, block - segment.firstBlock);
        if (counter.visitedBlocks == measureAt) {
            measureAt *= 2;
            verifier.setQuota(collector.k());
        }
    }

    private void boundAndVerify(SegmentSearch segment, int block) {
        long candidates = counter.visit(segment, block);
        boolean deferring = counter.visitedBlocks <= deferUntil;
        if (stride.isTested(block) && (!deferring || CostModel.isCheap(segment.distanceCost))) {
            long shortlisted = candidates & stride.shortlisted(block);
            counter.distanceComputations += Long.bitCount(candidates & stride.survivors(block) & ~shortlisted);
            measure(segment, block, shortlisted);
            return;
        }
        if (segment.sparse || (!deferring && !segment.shouldBoundObjects())) {
            verifier.measureBlock(segment, block, candidates);
            return;
        }
        BlockPruner pruner = requireNonNull(segment.pruner);
        long survivors = pruner.boundObjects(block, candidates, radius.outer());
        segment.countPruned(candidates & ~survivors);
        if (survivors != 0 && deferring) {
            verifier.defer(segment, pruner, block, survivors);
        } else if (survivors != 0) {
            measure(segment, block, survivors);
        }
        if (survivors == candidates) {
            stopOrderingIfNothingPrunes(segment, block);
        }
    }

    /**
     * If the bound spares no object even far from the query, everything will be measured, and that is quickest in memory order.
     * It is asked once, when the radius has had a few blocks to settle.
     */
    private void stopOrderingIfNothingPrunes(SegmentSearch segment, int block) {
        if (probed
                || bestFirstUntil <= 0
                || counter.visitedBlocks <= BLOCKS_BEFORE_PROBE
                || radius.outer() == Double.POSITIVE_INFINITY
                || !CostModel.isCheap(segment.distanceCost)) {
            return;
        }
        probed = true;
        if (segment.prunesNothing(block, radius.outer())) {
            deferUntil = 0;
            bestFirstUntil = Math.min(bestFirstUntil, 0);
        }
    }

    private void measure(SegmentSearch segment, int block, long survivors) {
        if (policy.fetchesLater(survivors)) {
            verifier.measureScattered(segment, block, survivors);
        } else {
            verifier.measureBlock(segment, block, survivors);
        }
    }
}
