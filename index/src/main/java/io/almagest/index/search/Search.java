package io.almagest.index.search;

import static java.util.Objects.requireNonNull;

import io.almagest.index.bound.ScratchArrays;
import io.almagest.index.segment.SegmentCandidates;
import io.almagest.index.space.Space;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.List;
import java.util.Queue;
import org.jspecify.annotations.Nullable;

/**
 * One query on its way through the phases of a search. For one thread.
 *
 * <ol>
 *   <li><b>Plan.</b> The {@link SearchPlanner} gives each segment a pruner, its space's own candidate source, or neither.
 *   <li><b>Best first.</b> A kNN search visits the blocks with the least bounds, so that its radius shrinks early. A
 *       count of a range needs no order, and searches its indexed segments whole here, by {@link RangeCounting}.
 *   <li><b>Sweep.</b> It visits the remaining blocks in memory order, which is several times quicker to read.
 *   <li><b>Drain.</b> It measures the deferred survivors that are still within the radius.
 *   <li><b>Sources.</b> It searches the segments that have a candidate source, a step of each in turn.
 *   <li><b>Scan.</b> It measures what no index covers. That comes late, since a short radius abandons more distances early.
 *   <li><b>Finalists.</b> It computes the reference distances that it has put off; see {@link Finalists}.
 * </ol>
 *
 * <p>The constructor plans. Then call {@link #step} until it returns false, and {@link #finish}.
 */
final class Search {
    private final ScratchArrays scratch = new ScratchArrays();
    private final SearchCounter counter = new SearchCounter();
    private final Queue<Phase> phases = new ArrayDeque<>(4);
    private final SegmentSearch[] segments;

    // Both are null if no segment has blocks to traverse.
    private @Nullable BlockTraversal traversal;
    private @Nullable Phase sweep;

    /** A shared sweep has covered the blocks before this one. */
    private int sweptTo;

    private @Nullable SharedSweep sharedSweep;

    Search(Space space, IndexQuery query, HitCollector given, List<SegmentCandidates> candidates) {
        SearchPlanner planner = new SearchPlanner(space, query, scratch, counter);
        double distanceCost = space.referenceCost(query.point());
        this.segments = planner.plan(candidates, given);
        Finalists finalists = Finalists.appliesTo(segments, given) ? new Finalists(segments, given) : null;
        HitCollector collector = finalists != null ? finalists : given;
        PruningRadius radius = new PruningRadius(space, query.point(), segments, collector);
        Verifier verifier = new Verifier(segments, distanceCost, collector, radius, counter);
        for (SegmentSearch segment : segments) {
            if (segment.pruner != null && collector instanceof RangeCountCollector range) {
                phases.add(new RangeCounting(
                        segment, planner.upperBounds(segment, radius.inner()), range, radius, verifier, counter));
            } else if (segment.pruner != null) {
                if (traversal == null) {
                    traversal = new BlockTraversal(segments, distanceCost, collector, radius, verifier, counter);
                }
                traversal.add(segment);
            }
        }
        if (traversal != null) {
            BlockTraversal blocks = traversal;
            sweep = () -> blocks.stepSweep(endBlock());
            phases.add(blocks::stepBestFirst);
            phases.add(sweep);
            phases.add(verifier::drain);
        }
        List<Phase> sources = new ArrayList<>(segments.length);
        for (SegmentSearch segment : segments) {
            if (segment.source != null) {
                sources.add(new SourceSearch(segment, segment.source, collector, verifier, counter));
            }
        }
        if (!sources.isEmpty()) {
            phases.add(sources.size() == 1 ? sources.get(0) : new RoundRobin(sources));
        }
        for (SegmentSearch segment : segments) {
            if (segment.indexedSlots < segment.slots()) {
                phases.add(new SegmentScan(segment, verifier, counter));
            }
        }
        if (finalists != null) {
            phases.add(finalists);
        }
    }

    /** Does about one block's work. Returns false once the search is over. */
    boolean step() {
        if (!phases.isEmpty() && !phases.element().step()) {
            phases.remove();
        }
        return !phases.isEmpty();
    }

    /** Whether its sweep is next, with enough blocks left, under a pruner that can share them, to gain by sharing it. */
    boolean awaitsSharedSweep() {
        return traversal != null && phases.peek() == sweep && sweptTo < endBlock() && traversal.gainsBySharedSweep();
    }

    /** The block number that follows the last segment's. */
    int endBlock() {
        return segments.length == 0 ? 0 : segments[segments.length - 1].endBlock;
    }

    SharedSweep sharedSweep() {
        if (sharedSweep == null) {
            sharedSweep = new SharedSweep();
        }
        return sharedSweep;
    }

    int sweptTo() {
        return sweptTo;
    }

    /** Takes the stride from {@code start} up to {@code end} into a shared sweep, unless it has passed that. */
    void join(SharedSweep shared, int start, int end) {
        if (sweptTo < end && end <= endBlock()) {
            requireNonNull(traversal).join(shared, start, end);
        }
    }

    /** A step of a shared sweep. Returns false once it has reached {@code end}, a multiple of {@link Frontier#STRIDE}. */
    boolean stepSweep(int end) {
        if (sweptTo < Math.min(end, endBlock()) && requireNonNull(traversal).stepSweep(Math.min(end, endBlock()))) {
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
