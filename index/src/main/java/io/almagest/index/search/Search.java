package io.almagest.index.search;

import static io.almagest.index.kernel.Kernels.BLOCK;
import static java.util.Objects.requireNonNull;

import io.almagest.index.bound.BlockFilter;
import io.almagest.index.bound.Bound;
import io.almagest.index.bound.Filtering;
import io.almagest.index.bound.QueryPivots;
import io.almagest.index.pivot.PivotSet;
import io.almagest.index.pivot.PivotTable;
import io.almagest.index.segment.Segment;
import io.almagest.index.space.Point;
import io.almagest.index.space.PointStore;
import io.almagest.index.space.Rounding;
import io.almagest.index.space.Space;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** One query, run once over any number of segments of one space as if they were one. For one thread. */
public final class Search {
    private record Target(
            Segment segment,
            PointStore.Probe probe,
            @Nullable BlockFilter filter) {}

    private final Space space;
    private final Point query;
    private final Filtering filtering;
    private final HitCollector collector;
    private final Map<Long, double[]> broadcast = new HashMap<>();
    private final Map<Long, QueryPivots> pivotsByEpoch = new HashMap<>();

    private Rounding rounding = new Rounding(0, 0);
    private double radius = Double.NaN;
    private double reach;
    private long distanceComputations;
    private long pivotDistances;

    public Search(Space space, Point query, Filtering filtering, HitCollector collector) {
        filtering.checkExactIn(space);
        this.space = space;
        this.query = query;
        this.filtering = filtering;
        this.collector = collector;
    }

    /** Supplies the query's distances to the pivots of one epoch. Those of other epochs are computed here. */
    public Search knowing(long pivotEpoch, double[] distances) {
        broadcast.put(pivotEpoch, distances);
        return this;
    }

    public SearchCost run(List<Segment> segments) {
        List<Target> indexed = new ArrayList<>();
        List<Target> scanned = new ArrayList<>();
        long objects = 0;
        double objectError = 0;
        for (Segment segment : segments) {
            Target target = new Target(segment, segment.points().probe(query), filterFor(segment));
            (target.filter() == null ? scanned : indexed).add(target);
            objects += segment.liveCount();
            objectError = Math.max(objectError, segment.points().absoluteError());
        }
        rounding = Rounding.between(space, query, objectError);
        searchBestFirst(indexed);
        // Last, because a short radius lets more of their distances be abandoned early.
        scanned.forEach(this::scan);
        return new SearchCost(objects, distanceComputations, pivotDistances);
    }

    private @Nullable BlockFilter filterFor(Segment segment) {
        PivotTable table = segment.table();
        if (table == null || filtering.bound() == Bound.NONE) {
            return null;
        }
        QueryPivots pivots = pivotsByEpoch.computeIfAbsent(table.pivots().epoch(), epoch -> locate(table.pivots()));
        return new BlockFilter(
                filtering, space.geometry(), pivots, table, segment.points().distanceCost());
    }

    private QueryPivots locate(PivotSet pivots) {
        double[] distances = broadcast.get(pivots.epoch());
        if (distances == null) {
            distances = pivots.distancesFrom(query);
            pivotDistances += pivots.size();
        }
        return new QueryPivots(pivots, query, distances);
    }

    private void searchBestFirst(List<Target> targets) {
        // Blocks are numbered on through the segments.
        int[] firstBlocks = new int[targets.size() + 1];
        for (int i = 0; i < targets.size(); i++) {
            firstBlocks[i + 1] = firstBlocks[i] + targets.get(i).segment().blockCount();
        }
        BlockQueue queue = new BlockQueue(firstBlocks[targets.size()]);
        for (int i = 0; i < targets.size(); i++) {
            enqueue(targets.get(i), firstBlocks[i], queue);
        }
        queue.order();
        while (!queue.isEmpty() && queue.leastBound() <= reach()) {
            int block = queue.take();
            int found = Arrays.binarySearch(firstBlocks, block);
            int i = found >= 0 ? found : -found - 2;
            visit(targets.get(i), block - firstBlocks[i]);
        }
    }

    private void enqueue(Target target, int firstBlock, BlockQueue queue) {
        BlockFilter filter = requireNonNull(target.filter());
        double limit = reach();
        for (int block = 0; block < target.segment().blockCount(); block++) {
            if (block % BLOCK == 0) {
                filter.boundBlocks(block / BLOCK);
            }
            double bound = filter.bound(block % BLOCK);
            if (bound == 0) {
                queue.addUnbounded(firstBlock + block, filter.remoteness(block));
            } else if (bound <= limit) {
                queue.addBounded(firstBlock + block, bound);
            }
        }
    }

    private void visit(Target target, int block) {
        collector.checkpoint();
        BlockFilter filter = requireNonNull(target.filter());
        long survivors = filter.boundObjects(block, target.segment().liveIn(block), reach());
        target.probe().expect(block * BLOCK, survivors);
        for (; survivors != 0; survivors &= survivors - 1) {
            int i = Long.numberOfTrailingZeros(survivors);
            if (filter.bound(i) <= reach()) {
                measure(target, block * BLOCK + i);
            }
        }
    }

    private void scan(Target target) {
        for (int block = 0; block < target.segment().blockCount(); block++) {
            collector.checkpoint();
            for (long live = target.segment().liveIn(block); live != 0; live &= live - 1) {
                measure(target, block * BLOCK + Long.numberOfTrailingZeros(live));
            }
        }
    }

    private void measure(Target target, int slot) {
        distanceComputations++;
        double limit = collector.radius();
        double distance = target.probe().distance(slot, limit);
        if (distance <= limit) {
            collector.collect(target.segment().id(slot), distance);
        }
    }

    /** The greatest ideal distance of any object whose reference distance is within the collector's radius. */
    private double reach() {
        double current = collector.radius();
        if (current != radius) {
            radius = current;
            reach = rounding.upper(space.toIndexDistance(current));
        }
        return reach;
    }
}
