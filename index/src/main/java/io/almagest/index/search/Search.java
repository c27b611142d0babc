package io.almagest.index.search;

import static io.almagest.index.kernel.BlockKernels.BLOCK;
import static java.util.Objects.requireNonNull;

import io.almagest.index.bound.BlockPruner;
import io.almagest.index.bound.Bound;
import io.almagest.index.bound.PruningOptions;
import io.almagest.index.bound.UpperBounds;
import io.almagest.index.bound.PivotPruner;
import io.almagest.index.bound.QueryPivots;
import io.almagest.index.bound.ScratchArrays;
import io.almagest.index.bound.PrefilterBuffer;
import io.almagest.index.bound.SimplexPruner;
import io.almagest.index.pivot.PivotSet;
import io.almagest.index.pivot.PivotTable;
import io.almagest.index.segment.Segment;
import io.almagest.index.space.Point;
import io.almagest.index.space.DistanceComputer;
import io.almagest.index.space.Rounding;
import io.almagest.index.space.Space;
import java.util.Arrays;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.DoubleUnaryOperator;
import org.jspecify.annotations.Nullable;

/**
 * One query, run once over any number of segments of one space as if they were one. For one thread.
 *
 * <p>A {@link Frontier} gives the blocks that their bounds do not rule out. Early in a kNN search the radius is still far too wide, so
 * survivors wait in a second heap, and only the most promising are measured; most of the rest never need to be. The
 * dearer the distance, the longer that lasts.
 */
public final class Search {
    /** Before the first k distances, blocks get about the time that those will take; this is a block's share. */
    private static final double BLOCK_COST = 400;

    /** Survivors wait until this many times as many blocks have been visited. */
    private static final int PATIENCE = 16;

    /** The best-first order lasts for at least this many blocks. */
    private static final int ORDERED_BLOCKS = 24;

    private final Space space;
    private final Point query;
    private final PruningOptions filtering;
    private final HitCollector collector;
    private final ScratchArrays scratch = new ScratchArrays();

    private final BoundHeap waiting = new BoundHeap();
    private final int[] fetched = new int[10];
    private final double[] fetchedBounds = new double[fetched.length];
    /** Objects of sparse segments, which lie far apart and so are fetched several at once. */
    private final int[] scattered = new int[16];

    private int scatteredCount;
    private final Map<Long, QueryPivots> pivotsByEpoch = new HashMap<>(4);
    private long broadcastEpoch;
    private double[] broadcast = {};

    private SegmentSearch[] targets = {};
    private Frontier frontier = new Frontier(targets);
    private Rounding rounding = new Rounding(0, 0);
    private double radius = Double.NaN;
    private double reach;
    private long nextRound;
    private long lastRound;

    private long distanceComputations;
    private long hits;
    private long pivotDistances;
    private long blocks;
    private long visitedBlocks;
    private long visitedObjects;
    private long includedObjects;
    private long unmatched;

    public Search(Space space, Point query, PruningOptions filtering, HitCollector collector) {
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

    public SearchCounts run(List<Segment> segments) {
        begin(segments);

        return finish();
    }

    /** Visits the first blocks, best bound first, and returns how many are left for {@link #finish}. */
    int begin(List<Segment> segments) {
        targets = new SegmentSearch[segments.size()];
        double objectError = 0;
        int firstBlock = 0;
        for (int i = 0; i < targets.length; i++) {
            Segment segment = segments.get(i);
            DistanceComputer probe = space.probe(query, segment.points());
            targets[i] =
                    new SegmentSearch(segment, probe, filterFor(segment, probe), firstBlock, filtering.bound() == Bound.AUTO);
            firstBlock = targets[i].endBlock;
            blocks += segment.blockCount();
            objectError = Math.max(objectError, segment.points().absoluteError());
        }
        rounding = Rounding.between(space, query, objectError);
        if (collector.k() > 0) {
            nextRound = Math.max(1, Math.round(collector.k() * space.referenceCost(query) / (4 * BLOCK_COST)));
            // Looser bounds leave so many that fetching them one by one costs more than waiting saves.
            lastRound = (usesSimplex() || nextRound >= PATIENCE ? PATIENCE : 1) * nextRound;
        }
        frontier = new Frontier(targets);
        for (SegmentSearch target : targets) {
            if (target.filter != null && collector instanceof RangeCountCollector members) {
                collectMembers(target, members);
            } else if (target.filter != null) {
                frontier.addGroups(target, target.filter, reach());
            }
        }
        // Shells place a block less well than boxes do, so the radius takes longer to settle.
        long ordered = usesSimplex() ? ORDERED_BLOCKS : Math.max(ORDERED_BLOCKS, blocks / 8);
        advance(collector.k() == 0 ? 0 : Math.max(ordered, 4 * nextRound));
        measureScattered();
        measureWaiting(collector.k());
        return frontier.linearise(reach());
    }

    private @Nullable BlockPruner filterFor(Segment segment, DistanceComputer probe) {
        PivotTable table = segment.table();
        if (table == null
                || filtering.bound() == Bound.NONE
                || (filtering.bound() == Bound.AUTO && SegmentSearch.isNearlyEmpty(segment, probe))) {
            return null;
        }
        if (filtering.bound() == Bound.SIMPLEX || (filtering.bound() == Bound.AUTO && table.simplex() != null)) {
            return new SimplexPruner(locate(table.pivots()), table, probe.cost());
        }
        DoubleUnaryOperator thresholds = filtering.isApproximateIn(space)
                ? RecallCalibration.of(space, segment).thresholds(filtering.recall())
                : null;
        return new PivotPruner(
                filtering, space.geometry(), locate(table.pivots()), table, probe.cost(), thresholds, scratch);
    }

    private QueryPivots locate(PivotSet pivots) {
        return pivotsByEpoch.computeIfAbsent(pivots.epoch(), epoch -> {
            boolean known = epoch == broadcastEpoch && broadcast.length > 0;
            pivotDistances += known ? 0 : pivots.size();
            return new QueryPivots(pivots, query, known ? broadcast : pivots.distancesFrom(query));
        });
    }

    private void advance(long blockLimit) {
        for (int block; visitedBlocks < blockLimit && (block = frontier.takeBest(reach())) != Frontier.END; ) {
            visit(block);
        }
    }

    /** Visits the blocks that are left before this one, which must start a stretch, as they lie in memory. */
    void sweepTo(int end, PrefilterBuffer buffer) {
        for (long stretch; (stretch = frontier.takeStretch(end, reach())) != 0; ) {
            int first = frontier.group() * BLOCK;
            SegmentSearch target = SegmentSearch.holding(first, targets);
            collector.checkpoint();
            for (long rest = target.sparse
                            ? stretch
                            : requireNonNull(target.filter)
                                    .sift((first - target.firstBlock) / BLOCK, stretch, reach(), buffer);
                    rest != 0;
                    rest &= rest - 1) {
                visit(first + Long.numberOfTrailingZeros(rest));
            }
        }
    }

    int endBlock() {
        return targets.length == 0 ? 0 : targets[targets.length - 1].endBlock;
    }

    private void visit(int block) {
        SegmentSearch target = SegmentSearch.holding(block, targets);
        visit(target, block - target.firstBlock);
        if (visitedBlocks == nextRound) {
            nextRound *= 2;
            measureWaiting(collector.k());
        }
    }

    boolean usesSimplex() {
        return Arrays.stream(targets).noneMatch(target -> target.filter instanceof PivotPruner);
    }

    SearchCounts finish() {
        sweepTo(endBlock(), new PrefilterBuffer(1));
        measureWaiting(Integer.MAX_VALUE);
        long objects = 0;
        long excluded = 0;
        Map<String, Long> dropped = new LinkedHashMap<>();
        for (SegmentSearch target : targets) {
            // Scans come last, because a short radius lets more of their distances be abandoned early.
            if (target.filter == null) {
                scan(target);
            }
            measureScattered();
            objects += target.segment.liveCount();
            excluded += target.segment.excluded();

            if (target.filter != null) {
                dropped.putIfAbsent(target.filter.label(), 0L);
                target.filter.laterDrops().forEach((bound, count) -> dropped.merge(bound, count, Long::sum));
            }
        }
        long uncredited = visitedObjects - includedObjects - distanceComputations - unmatched;
        for (long count : dropped.values()) {
            uncredited -= count;
        }
        if (!dropped.isEmpty()) {
            dropped.entrySet().iterator().next().setValue(uncredited);
        }
        if (excluded + unmatched > 0) {
            dropped.put("filter", excluded + unmatched);
        }
        scratch.close();
        return new SearchCounts(
                objects + excluded,
                distanceComputations,
                pivotDistances,
                blocks,
                visitedBlocks,
                visitedObjects + excluded,
                includedObjects,
                dropped);
    }

    private void scan(SegmentSearch target) {
        for (int block = 0, end = target.segment.blockCount(); block < end; block++) {
            if (target.segment.liveIn(block) != 0) {
                measureAll(target, block, enter(target, block));
            }
        }
    }

    /** Those of a block's slots that meet the search's condition, if it has one. */
    private long passing(SegmentSearch target, int block, long slots) {
        long passed = target.segment.passing(block, slots);
        unmatched += Long.bitCount(slots ^ passed);
        return passed;
    }

    /** Returns the block's live objects. */
    private long enter(SegmentSearch target, int block) {
        collector.checkpoint();
        long live = target.segment.liveIn(block);
        visitedBlocks++;
        visitedObjects += Long.bitCount(live);
        return live;
    }

    private void visit(SegmentSearch target, int block) {
        long live = enter(target, block);
        if (target.sparse || (visitedBlocks > lastRound && !target.boundingPays())) {
            measureAll(target, block, live);
            return;
        }
        BlockPruner filter = requireNonNull(target.filter);
        long survivors = filter.boundObjects(block, live, reach());
        target.credit(live, survivors);
        if (survivors == 0) {
            return;
        }
        if (visitedBlocks > lastRound) {
            measureAll(target, block, survivors);
            return;
        }
        for (survivors = passing(target, block, survivors); survivors != 0; survivors &= survivors - 1) {
            int i = Long.numberOfTrailingZeros(survivors);
            waiting.addBounded((target.firstBlock + block) * BLOCK + i, filter.bound(i));
        }
    }

    /** Those that wait lie anywhere in memory, so several are fetched at once. */
    private void measureWaiting(int most) {
        for (int measured = 0; measured < most && waiting.hasWithin(reach()); ) {
            int count = 0;
            for (; count < fetched.length && measured < most && waiting.hasWithin(reach()); measured++) {
                fetchedBounds[count] = waiting.leastBound();
                fetched[count++] = waiting.take();
            }
            for (int i = 0; i < count; i++) {
                SegmentSearch target = SegmentSearch.holding(fetched[i] / BLOCK, targets);
                target.prefetch(fetched[i] - target.firstBlock * BLOCK, 2 * hits >= distanceComputations);
            }
            for (int i = 0; i < count && fetchedBounds[i] <= reach(); i++) {
                SegmentSearch target = SegmentSearch.holding(fetched[i] / BLOCK, targets);
                collector.checkpoint();
                measure(target, fetched[i] - target.firstBlock * BLOCK);
            }
        }
    }

    private void measureAll(SegmentSearch target, int block, long candidates) {
        long slots = passing(target, block, candidates);
        for (; target.sparse && slots != 0; slots &= slots - 1) {
            scattered[scatteredCount++] = (target.firstBlock + block) * BLOCK + Long.numberOfTrailingZeros(slots);
            if (scatteredCount == scattered.length) {
                measureScattered();
            }
        }
        if (slots == 0) {
            return;
        }

        double limit = collector.radius();
        long listed = target.probe.shortlist(block * BLOCK, slots, limit);
        // Where distances are whole numbers, most survivors can at best tie with the k-th, and then their ids decide.
        long tied = listed == 0 || collector.k() == 0 ? 0 : target.probe.atBestTied(listed, limit);
        byte[] lastId = tied == 0 ? null : collector.lastId();
        listed &= lastId == null ? -1 : ~target.segment.idsAfter(block * BLOCK, tied, lastId);

        distanceComputations += Long.bitCount(slots & ~listed);
        for (long rest = listed; rest != 0; rest &= rest - 1) {
            target.probe.prefetch(block * BLOCK + Long.numberOfTrailingZeros(rest));
        }
        for (; listed != 0; listed &= listed - 1) {
            measure(target, block * BLOCK + Long.numberOfTrailingZeros(listed));
        }
    }

    private void measureScattered() {
        for (int i = 0; i < scatteredCount; i++) {
            SegmentSearch target = SegmentSearch.holding(scattered[i] / BLOCK, targets);
            target.prefetch(scattered[i] - target.firstBlock * BLOCK, false);
        }
        for (int i = 0; i < scatteredCount; i++) {
            SegmentSearch target = SegmentSearch.holding(scattered[i] / BLOCK, targets);
            measure(target, scattered[i] - target.firstBlock * BLOCK);
        }
        scatteredCount = 0;
    }

    private void measure(SegmentSearch target, int slot) {
        distanceComputations++;
        double limit = collector.radius();
        double distance = target.probe.distance(slot, limit);
        if (distance <= limit) {
            hits++;
            collector.collect(target.segment.id(slot), distance);
        }
    }

    /** The radius is fixed, so blocks need no order. What an upper bound puts within it is taken unmeasured. */
    private void collectMembers(SegmentSearch target, RangeCountCollector members) {
        BlockPruner filter = requireNonNull(target.filter);
        PivotTable table = requireNonNull(target.segment.table());
        double sure = rounding.lower(space.toIndexDistance(collector.radius()));
        UpperBounds inclusion = new UpperBounds(space.geometry(), locate(table.pivots()), table, sure, scratch);
        for (int first = 0; first < target.segment.blockCount(); first += BLOCK) {
            long near = target.blocksWithin(target.firstBlock + first, reach());
            long inside = near == 0 ? 0 : inclusion.blocks(first / BLOCK);
            for (; near != 0; near &= near - 1) {
                int block = first + Long.numberOfTrailingZeros(near);
                long live = enter(target, block);
                boolean whole = (inside & Long.lowestOneBit(near)) != 0;
                long survivors = whole ? live : filter.boundObjects(block, live, reach());
                long included = whole || survivors == 0 ? survivors : survivors & inclusion.objects(block);
                long taken = passing(target, block, included);
                includedObjects += Long.bitCount(taken);
                members.include(target.segment, block, taken);
                measureAll(target, block, survivors & ~included);
            }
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
