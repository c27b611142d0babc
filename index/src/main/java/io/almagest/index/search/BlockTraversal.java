package io.almagest.index.search;

import static io.almagest.index.kernel.BlockKernels.BLOCK;
import static java.util.Objects.requireNonNull;

import io.almagest.index.bound.BlockPruner;
import io.almagest.index.bound.Int16PrefilterCache;
import io.almagest.index.cost.CostModel;

/**
 * Visits the blocks that the {@link Frontier} gives, bounds their objects, and passes the survivors to the {@link Verifier}.
 *
 * <p>Early in a kNN search the radius is still far too wide, so survivors are deferred. Only the k most promising are
 * measured, each time that the number of visited blocks has doubled. The more a distance costs, the longer this lasts.
 * For one thread.
 */
final class BlockTraversal {
    /** Deferral lasts for this many times {@link CostModel#blocksBeforeFirstRadius} blocks. */
    private static final int DEFERRAL_FACTOR = 16;

    /** The best-first phase visits at least this many blocks. */
    private static final int MIN_BEST_FIRST_BLOCKS = 24;

    /** A query joins a shared sweep if at least one block in this many is still to be visited. */
    private static final int SHARED_SWEEP_DENSITY = 3;

    private final SegmentSearch[] segments;
    private final HitCollector collector;
    private final PruningRadius radius;
    private final Verifier verifier;
    private final SearchCounter counter;
    private final Frontier frontier;
    private final boolean allBoxes;
    private final long blocks;

    // Both count visited blocks, and are 0 in a range search, which defers nothing.
    private final long deferUntil;
    private long measureAt;

    private int blocksToSweep;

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
        boolean boxes = true;
        long total = 0;
        for (SegmentSearch segment : segments) {
            boxes &= segment.pruner == null || segment.pruner.boundsByBoxes();
            total += segment.blockCount();
        }
        this.allBoxes = boxes;
        this.blocks = total;
        this.measureAt = collector.k() == 0 ? 0 : CostModel.blocksBeforeFirstRadius(collector.k(), distanceCost);
        // Looser bounds leave so many survivors that fetching cheap ones one by one costs more than deferring saves.
        this.deferUntil = (allBoxes || measureAt >= DEFERRAL_FACTOR ? DEFERRAL_FACTOR : 1) * measureAt;
    }

    /** Adds a segment that has a pruner. */
    void add(SegmentSearch segment) {
        frontier.addGroups(segment, radius.outer());
    }

    /** Visits a fixed number of blocks by ascending bound, to shrink the radius. A range search visits none. */
    void bestFirst() {
        // Shells locate a block less well than boxes do, so the radius takes longer to converge.
        long least = allBoxes ? MIN_BEST_FIRST_BLOCKS : Math.max(MIN_BEST_FIRST_BLOCKS, blocks / 8);
        long limit = collector.k() == 0 ? 0 : Math.max(least, 4 * measureAt);
        for (int block;
                counter.visitedBlocks < limit && (block = frontier.takeBest(radius.outer())) != Frontier.END; ) {
            visit(block);
        }
        verifier.flushScattered();
        verifier.measureDeferred(collector.k());
        blocksToSweep = frontier.switchToSweep(radius.outer());
    }

    boolean gainsBySharedSweep() {
        return allBoxes && (long) SHARED_SWEEP_DENSITY * blocksToSweep >= blocks;
    }

    /** Visits the remaining blocks before {@code end}, a multiple of {@link Frontier#STRIDE}, in memory order. */
    void sweepTo(int end, Int16PrefilterCache cache) {
        for (long stride; (stride = frontier.takeStride(end, radius.outer())) != 0; ) {
            int first = frontier.group() * BLOCK;
            SegmentSearch segment = SegmentSearch.segmentOfBlock(first, segments);
            collector.checkpoint();
            long rest = segment.sparse
                    ? stride
                    : requireNonNull(segment.pruner)
                            .pruneBlocksCoarsely((first - segment.firstBlock) / BLOCK, stride, radius.outer(), cache);
            for (; rest != 0; rest &= rest - 1) {
                visit(first + Long.numberOfTrailingZeros(rest));
            }
        }
    }

    private void visit(int block) {
        SegmentSearch segment = SegmentSearch.segmentOfBlock(block, segments);
        boundAndVerify(segment, block - segment.firstBlock);
        if (counter.visitedBlocks == measureAt) {
            measureAt *= 2;
            verifier.measureDeferred(collector.k());
        }
    }

    private void boundAndVerify(SegmentSearch segment, int block) {
        collector.checkpoint();
        long candidates = counter.visit(segment, block);
        boolean deferring = counter.visitedBlocks <= deferUntil;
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
            verifier.measureBlock(segment, block, survivors);
        }
    }
}
