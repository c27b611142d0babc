package io.almagest.index.search;

import io.almagest.index.bound.Int16PrefilterCache;
import io.almagest.index.bound.ScratchArrays;
import io.almagest.index.segment.SegmentCandidates;
import io.almagest.index.space.Space;
import java.util.List;

/**
 * One query on its way through the phases of a search. For one thread.
 *
 * <ol>
 *   <li><b>Plan.</b> The {@link SearchPlanner} gives each segment a pruner, its space's own candidate source, or neither.
 *   <li><b>Best first.</b> A kNN search visits the blocks with the least bounds, so that its radius shrinks early. A
 *       count of a range needs no order, and searches its indexed segments whole here, by {@link RangeCounting}.
 *   <li><b>Sweep.</b> It visits the remaining blocks in memory order, which is several times quicker to read.
 *   <li><b>Drain.</b> It measures the deferred survivors that are still within the radius.
 *   <li><b>Scan.</b> It searches the segments with no pruner. They come last, since a short radius abandons more distances
 *       early.
 * </ol>
 *
 * <p>The constructor plans. Then call {@link #bestFirst}, optionally {@link #sweepTo} in steps, and {@link #finish}.
 */
final class Search {
    private final ScratchArrays scratch = new ScratchArrays();
    private final SearchCounter counter = new SearchCounter();
    private final HitCollector collector;
    private final SearchPlanner planner;
    private final SegmentSearch[] segments;
    private final PruningRadius radius;
    private final Verifier verifier;
    private final BlockTraversal traversal;

    Search(Space space, IndexQuery query, HitCollector collector, List<SegmentCandidates> candidates) {
        this.collector = collector;
        this.planner = new SearchPlanner(space, query, scratch, counter);
        this.segments = planner.plan(candidates, collector.radius());
        this.radius = new PruningRadius(space, query.point(), segments, collector);
        this.verifier = new Verifier(segments, collector, radius, counter);
        this.traversal =
                new BlockTraversal(segments, space.referenceCost(query.point()), collector, radius, verifier, counter);
    }

    void bestFirst() {
        for (SegmentSearch segment : segments) {
            if (segment.pruner != null && collector instanceof RangeCountCollector range) {
                new RangeCounting(range, radius, verifier, counter)
                        .count(segment, planner.upperBounds(segment, radius.inner()));
            } else if (segment.pruner != null) {
                traversal.add(segment);
            }
        }
        traversal.bestFirst();
    }

    /** Whether it has enough blocks left, under a pruner that can share them, to sweep in step with other queries. */
    boolean gainsBySharedSweep() {
        return traversal.gainsBySharedSweep();
    }

    /** The block number that follows the last segment's. */
    int endBlock() {
        return segments.length == 0 ? 0 : segments[segments.length - 1].endBlock;
    }

    /** Sweeps the blocks before {@code end}, a multiple of {@link Frontier#STRIDE}. */
    void sweepTo(int end, Int16PrefilterCache cache) {
        traversal.sweepTo(end, cache);
    }

    SearchCounts finish() {
        sweepTo(endBlock(), new Int16PrefilterCache(1));
        verifier.measureDeferred(Integer.MAX_VALUE);
        for (SegmentSearch segment : segments) {
            if (segment.source != null) {
                new SourceSearch(segment, collector, verifier, counter).run(segment.source);
            } else if (segment.pruner == null) {
                scan(segment);
            }
            verifier.flushScattered();
        }
        scratch.close();
        return counter.total(segments);
    }

    private void scan(SegmentSearch segment) {
        for (int block = 0, end = segment.blockCount(); block < end; block++) {
            if (segment.candidates.in(block) != 0) {
                collector.checkpoint();
                verifier.measureBlock(segment, block, counter.visit(segment, block));
            }
        }
    }
}
