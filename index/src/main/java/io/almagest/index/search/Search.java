package io.almagest.index.search;

import static io.almagest.index.kernel.BlockKernels.BLOCK;
import static java.util.Objects.requireNonNull;

import io.almagest.index.bound.BlockFilter;
import io.almagest.index.bound.Bound;
import io.almagest.index.bound.Filtering;
import io.almagest.index.bound.Inclusion;
import io.almagest.index.bound.PivotFilter;
import io.almagest.index.bound.QueryPivots;
import io.almagest.index.bound.Scratch;
import io.almagest.index.bound.SimplexFilter;
import io.almagest.index.pivot.PivotSet;
import io.almagest.index.pivot.PivotTable;
import io.almagest.index.segment.Segment;
import io.almagest.index.space.Point;
import io.almagest.index.space.Probe;
import io.almagest.index.space.Rounding;
import io.almagest.index.space.Space;
import java.util.Arrays;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.DoubleUnaryOperator;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * One query, run once over any number of segments of one space as if they were one. For one thread.
 *
 * <p>Groups and blocks are visited least bound first. Early in a kNN search the radius is still far too wide, so
 * survivors wait in a second heap, and only the most promising are measured; most of the rest never need to be. The
 * dearer the distance, the longer that lasts.
 */
public final class Search {
    /** Marks a group among the blocks in the queue. */
    private static final int GROUP = Integer.MIN_VALUE;

    /** Before the first k distances, blocks get about the time that those will take; this is a block's share. */
    private static final double BLOCK_COST = Integer.getInteger("bc", 400);

    /** Survivors wait until this many times as many blocks have been visited. */
    private static final int PATIENCE = Integer.getInteger("pat", 16);

    private final Space space;
    private final Point query;
    private final Filtering filtering;
    private final HitCollector collector;
    private final Scratch scratch = new Scratch();
    private final KeyHeap queue = new KeyHeap();
    private final KeyHeap waiting = new KeyHeap();
    private final Map<Long, QueryPivots> pivotsByEpoch = new HashMap<>(4);
    private long broadcastEpoch;
    private double[] broadcast = {};

    private Target[] targets = {};
    private Rounding rounding = new Rounding(0, 0);
    private double radius = Double.NaN;
    private double reach;
    private long nextRound;
    private long lastRound;

    private long distanceComputations;
    private long pivotDistances;
    private long visitedBlocks;
    private long visitedObjects;
    private long includedObjects;

    public Search(Space space, Point query, Filtering filtering, HitCollector collector) {
        filtering.checkExactIn(space);
        this.space = space;
        this.query = query;
        this.filtering = filtering;
        this.collector = collector;
    }

    /** Supplies the query's distances to the pivots of one epoch. Those of other epochs are computed here. */
    public Search knowing(long pivotEpoch, double[] distances) {
        broadcastEpoch = pivotEpoch;
        broadcast = distances;
        return this;
    }

    public SearchCost run(List<Segment> segments) {
        begin(segments);
        advance(Long.MAX_VALUE);
        return finish();
    }

    void begin(List<Segment> segments) {
        targets = new Target[segments.size()];
        double objectError = 0;
        for (int i = 0, firstBlock = 0; i < targets.length; i++) {
            Segment segment = segments.get(i);
            Probe probe = space.probe(query, segment.points());
            targets[i] =
                    new Target(segment, probe, filterFor(segment, probe), firstBlock, filtering.bound() == Bound.AUTO);
            firstBlock += segment.blockCount();
            objectError = Math.max(objectError, segment.points().absoluteError());
        }
        rounding = Rounding.between(space, query, objectError);
        if (collector.k() > 0) {
            nextRound = Math.max(1, Math.round(collector.k() * space.referenceCost(query) / (4 * BLOCK_COST)));
            lastRound = PATIENCE * nextRound;
        }
        for (Target target : targets) {
            if (target.filter != null && collector instanceof RangeMembers members) {
                collectMembers(target, members);
            } else if (target.filter != null) {
                enqueueGroups(target, target.filter);
            }
        }
    }

    private @Nullable BlockFilter filterFor(Segment segment, Probe probe) {
        PivotTable table = segment.table();
        if (table == null || filtering.bound() == Bound.NONE) {
            return null;
        }
        if (filtering.bound() == Bound.SIMPLEX || (filtering.bound() == Bound.AUTO && table.simplex() != null)) {
            return new SimplexFilter(locate(table.pivots()), table);
        }
        DoubleUnaryOperator thresholds = filtering.isApproximateIn(space)
                ? Calibration.of(space, segment).thresholds(filtering.recall())
                : null;
        return new PivotFilter(
                filtering, space.geometry(), locate(table.pivots()), table, probe.cost(), thresholds, scratch);
    }

    private QueryPivots locate(PivotSet pivots) {
        return pivotsByEpoch.computeIfAbsent(pivots.epoch(), epoch -> {
            boolean known = epoch == broadcastEpoch && broadcast.length > 0;
            pivotDistances += known ? 0 : pivots.size();
            return new QueryPivots(pivots, query, known ? broadcast : pivots.distancesFrom(query));
        });
    }

    private void enqueueGroups(Target target, BlockFilter filter) {
        int groups = PivotTable.blocksOf(target.segment.blockCount());
        for (int first = 0; first < groups; first += BLOCK) {
            for (long rest = filter.boundGroups(first / BLOCK, reach()) & Target.existing(first, groups);
                    rest != 0;
                    rest &= rest - 1) {
                int i = Long.numberOfTrailingZeros(rest);
                int number = GROUP | (target.firstBlock + (first + i) * BLOCK);
                double bound = filter.bound(i);
                if (bound > 0) {
                    queue.addBounded(number, bound);
                } else {
                    queue.addUnbounded(number, 0);
                }
            }
        }
    }

    private void enqueueBlocks(Target target, int first) {
        BlockFilter filter = requireNonNull(target.filter);
        for (long rest = filter.boundBlocks(first / BLOCK, reach())
                        & Target.existing(first, target.segment.blockCount());
                rest != 0;
                rest &= rest - 1) {
            int i = Long.numberOfTrailingZeros(rest);
            double bound = filter.bound(i);
            if (bound > 0) {
                queue.addBounded(target.firstBlock + first + i, bound);
            } else {
                queue.addUnbounded(target.firstBlock + first + i, filter.remoteness(first + i));
            }
        }
    }

    /** Visits blocks until none is within reach, and returns true; or until it has visited this many in all. */
    boolean advance(long blockLimit) {
        while (queue.hasWithin(reach())) {
            if (visitedBlocks >= blockLimit) {
                return false;
            }
            int number = queue.take();
            Target target = targetOf(number & ~GROUP);
            int block = (number & ~GROUP) - target.firstBlock;
            if (number < 0) {
                enqueueBlocks(target, block);
                continue;
            }
            if (queue.size() > 0 && queue.numberAt(0) >= 0) {
                Target next = targetOf(queue.numberAt(0));
                requireNonNull(next.filter).expect(queue.numberAt(0) - next.firstBlock);
            }
            visit(target, block);
            if (visitedBlocks == nextRound) {
                nextRound *= 2;
                measureWaiting(collector.k());
            }
        }
        return true;
    }

    /** Ends the best-first order: returns a lower bound for each block that is left, and infinity for the others. */
    double[] remainingBlocks() {
        lastRound = 0;
        measureWaiting(Integer.MAX_VALUE);
        int[] groups = IntStream.range(0, queue.size())
                .filter(i -> queue.boundAt(i) <= reach())
                .map(queue::numberAt)
                .filter(number -> number < 0)
                .toArray();
        for (int group : groups) {
            Target target = targetOf(group & ~GROUP);
            enqueueBlocks(target, (group & ~GROUP) - target.firstBlock);
        }
        double[] bounds = new double
                [Arrays.stream(targets)
                        .mapToInt(target -> target.segment.blockCount())
                        .sum()];
        Arrays.fill(bounds, Double.POSITIVE_INFINITY);
        for (int i = 0; i < queue.size(); i++) {
            if (queue.numberAt(i) >= 0) {
                bounds[queue.numberAt(i)] = queue.boundAt(i);
            }
        }
        queue.clear();
        return bounds;
    }

    SearchCost finish() {
        measureWaiting(Integer.MAX_VALUE);
        long objects = 0;
        long blocks = 0;
        Map<String, Long> dropped = new LinkedHashMap<>();
        for (Target target : targets) {
            // Scans come last, because a short radius lets more of their distances be abandoned early.
            for (int block = 0; target.filter == null && block < target.segment.blockCount(); block++) {
                measureAll(target, block, enter(target, block));
            }
            objects += target.segment.liveCount();
            blocks += target.segment.blockCount();
            if (target.filter != null) {
                dropped.putIfAbsent(target.filter.label(), 0L);
                target.filter.laterDrops().forEach((bound, count) -> dropped.merge(bound, count, Long::sum));
            }
        }
        long uncredited = visitedObjects - includedObjects - distanceComputations;
        for (long count : dropped.values()) {
            uncredited -= count;
        }
        if (!dropped.isEmpty()) {
            dropped.entrySet().iterator().next().setValue(uncredited);
        }
        scratch.close();
        return new SearchCost(
                objects,
                distanceComputations,
                pivotDistances,
                blocks,
                visitedBlocks,
                visitedObjects,
                includedObjects,
                dropped);
    }

    Target target(int position) {
        return targets[position];
    }

    private Target targetOf(int block) {
        int low = 0;
        for (int high = targets.length - 1; low < high; ) {
            int middle = (low + high + 1) >>> 1;
            low = targets[middle].firstBlock <= block ? middle : low;
            high = targets[middle].firstBlock <= block ? high : middle - 1;
        }
        return targets[low];
    }

    /** Returns the block's live objects. */
    long enter(Target target, int block) {
        collector.checkpoint();
        long live = target.segment.liveIn(block);
        visitedBlocks++;
        visitedObjects += Long.bitCount(live);
        return live;
    }

    void visit(Target target, int block) {
        long live = enter(target, block);
        if (visitedBlocks > lastRound && !target.boundingPays()) {
            measureAll(target, block, live);
            return;
        }
        BlockFilter filter = requireNonNull(target.filter);
        long survivors = filter.boundObjects(block, live, reach());
        target.credit(live, survivors);
        if (visitedBlocks > lastRound) {
            measureAll(target, block, survivors);
            return;
        }
        for (; survivors != 0; survivors &= survivors - 1) {
            int i = Long.numberOfTrailingZeros(survivors);
            waiting.addBounded((target.firstBlock + block) * BLOCK + i, filter.bound(i));
        }
    }

    private void measureWaiting(int most) {
        for (int measured = 0; measured < most && waiting.hasWithin(reach()); measured++) {
            int number = waiting.take();
            Target target = targetOf(number >>> 6);
            collector.checkpoint();
            measure(target, number - target.firstBlock * BLOCK);
        }
    }

    void measureAll(Target target, int block, long slots) {
        if (slots == 0) {
            return;
        }
        long listed = target.probe.shortlist(block * BLOCK, slots, collector.radius());
        distanceComputations += Long.bitCount(slots & ~listed);
        for (; listed != 0; listed &= listed - 1) {
            measure(target, block * BLOCK + Long.numberOfTrailingZeros(listed));
        }
    }

    private void measure(Target target, int slot) {
        distanceComputations++;
        double limit = collector.radius();
        double distance = target.probe.distance(slot, limit);
        if (distance <= limit) {
            collector.collect(target.segment.id(slot), distance);
        }
    }

    /** The radius is fixed, so blocks need no order. What an upper bound puts within it is taken unmeasured. */
    private void collectMembers(Target target, RangeMembers members) {
        BlockFilter filter = requireNonNull(target.filter);
        PivotTable table = requireNonNull(target.segment.table());
        double sure = rounding.lower(space.toIndexDistance(collector.radius()));
        Inclusion inclusion = new Inclusion(space.geometry(), locate(table.pivots()), table, sure, scratch);
        for (int first = 0; first < target.segment.blockCount(); first += BLOCK) {
            long near =
                    filter.boundBlocks(first / BLOCK, reach()) & Target.existing(first, target.segment.blockCount());
            long inside = near == 0 ? 0 : inclusion.blocks(first / BLOCK);
            for (; near != 0; near &= near - 1) {
                int block = first + Long.numberOfTrailingZeros(near);
                long live = enter(target, block);
                boolean whole = (inside & Long.lowestOneBit(near)) != 0;
                long survivors = whole ? live : filter.boundObjects(block, live, reach());
                long included = whole || survivors == 0 ? survivors : survivors & inclusion.objects(block);
                includedObjects += Long.bitCount(included);
                members.include(target.segment, block, included);
                measureAll(target, block, survivors & ~included);
            }
        }
    }

    /** The greatest ideal distance of any object whose reference distance is within the collector's radius. */
    double reach() {
        double current = collector.radius();
        if (current != radius) {
            radius = current;
            reach = rounding.upper(space.toIndexDistance(current));
        }
        return reach;
    }
}
