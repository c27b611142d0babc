package io.almagest.index.search;

import io.almagest.index.bound.Int16PrefilterCache;
import io.almagest.index.bound.ScratchArrays;
import io.almagest.index.segment.SegmentCandidates;
import io.almagest.index.space.Space;
import java.util.ArrayDeque;
import java.util.List;
import java.util.Queue;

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
 * <p>The constructor plans. Then call {@link #step} until it returns false, and {@link #finish}.
 */
final class Search {
    private final ScratchArrays scratch = new ScratchArrays();
    private final SearchCounter counter = new SearchCounter();
    private final Queue<Phase> phases = new ArrayDeque<>();
    private final SegmentSearch[] segments;
    private final BlockTraversal traversal;
    private final Phase sweep;

    /** A shared sweep has covered the blocks before this one. */
    private int sweptTo;

    Search(Space space, IndexQuery query, HitCollector collector, List<SegmentCandidates> candidates) {
        SearchPlanner planner = new SearchPlanner(space, query, scratch, counter);
        double distanceCost = space.referenceCost(query.point());
        this.segments = planner.plan(candidates, collector.radius());
        PruningRadius radius = new PruningRadius(space, query.point(), segments, collector);
        Verifier verifier = new Verifier(segments, distanceCost, collector, radius, counter);
        this.traversal = new BlockTraversal(segments, distanceCost, collector, radius, verifier, counter);
        Int16PrefilterCache cache = new Int16PrefilterCache(1);
        this.sweep = () -> traversal.stepSweep(endBlock(), cache);

        for (SegmentSearch segment : segments) {
            if (segment.pruner != null && collector instanceof RangeCountCollector range) {
                phases.add(new RangeCounting(
                        segment, planner.upperBounds(segment, radius.inner()), range, radius, verifier, counter));
            } else if (segment.pruner != null) {
                traversal.add(segment);
            }
        }
        phases.add(traversal::stepBestFirst);
        phases.add(sweep);
        phases.add(verifier::drain);
        for (SegmentSearch segment : segments) {
            if (segment.source != null) {
                phases.add(new SourceSearch(segment, segment.source, collector, verifier, counter));
            } else if (segment.pruner == null) {
                phases.add(new SegmentScan(segment, verifier, counter));
            }
        }
    }

    /** Does about one block's work. Returns false once the search is over. */
    boolean step() {
        if (!phases.element().step()) {
            phases.remove();
        }
        return !phases.isEmpty();
    }

    /** Whether its sweep is next, with enough blocks left, under a pruner that can share them, to gain by sharing it. */
    boolean awaitsSharedSweep() {
        return phases.peek() == sweep && sweptTo < endBlock() && traversal.gainsBySharedSweep();
    }

    /** The block number that follows the last segment's. */
    int endBlock() {
        return segments.length == 0 ? 0 : segments[segments.length - 1].endBlock;
    }

    int sweptTo() {
        return sweptTo;
    }

    /** A step of a shared sweep. Returns false once it has reached {@code end}, a multiple of {@link Frontier#STRIDE}. */
    boolean stepSweep(int end, Int16PrefilterCache cache) {
        if (sweptTo < Math.min(end, endBlock()) && traversal.stepSweep(Math.min(end, endBlock()), cache)) {
            return true;
        }
        sweptTo = Math.max(sweptTo, end);
        return false;
    }

    long distanceComputations() {
        return counter.distanceComputations;
    }

    SearchCounts finish() {
        scratch.close();
        return counter.total(segments);
    }
}
