package io.almagest.index.search;

import static java.util.Objects.requireNonNull;

import io.almagest.index.ball.BallTable;
import io.almagest.index.bound.BallBounds;
import io.almagest.index.bound.BlockPruner;
import io.almagest.index.bound.Bound;
import io.almagest.index.bound.PivotPruner;
import io.almagest.index.bound.PruningOptions;
import io.almagest.index.bound.QueryPivots;
import io.almagest.index.bound.ScratchArrays;
import io.almagest.index.bound.SimplexPruner;
import io.almagest.index.bound.UpperBounds;
import io.almagest.index.cost.CostModel;
import io.almagest.index.pivot.PivotSet;
import io.almagest.index.pivot.PivotTable;
import io.almagest.index.pivot.SimplexBasis;
import io.almagest.index.segment.Segment;
import io.almagest.index.segment.SegmentCandidates;
import io.almagest.index.space.CandidateSource;
import io.almagest.index.space.DistanceComputer;
import io.almagest.index.space.PointStore;
import io.almagest.index.space.Space;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.DoubleUnaryOperator;
import org.jspecify.annotations.Nullable;

/** Decides how one query searches each segment. For one thread. */
final class SearchPlanner {
    // A range is wide if, of so many evenly spaced objects, so many are within it.
    private static final int PROBES = 8;
    private static final int PROBES_WITHIN = 3;

    private final Space space;
    private final IndexQuery query;
    private final ScratchArrays scratch;
    private final SearchCounter counter;
    private final Map<Long, QueryPivots> pivotsByEpoch = new HashMap<>(4);

    SearchPlanner(Space space, IndexQuery query, ScratchArrays scratch, SearchCounter counter) {
        this.space = space;
        this.query = query;
        this.scratch = scratch;
        this.counter = counter;
    }

    SegmentSearch[] plan(List<SegmentCandidates> segments, HitCollector collector) {
        SegmentSearch[] plans = new SegmentSearch[segments.size()];
        for (int i = 0; i < plans.length; i++) {
            plans[i] = plan(segments.get(i), collector, i == 0 ? 0 : plans[i - 1].endBlock);
        }
        return plans;
    }

    private SegmentSearch plan(SegmentCandidates candidates, HitCollector collector, int firstBlock) {
        Segment segment = candidates.segment();
        DistanceComputer computer = space.distanceComputer(query.point(), segment.points());
        boolean auto = query.pruning().bound() == Bound.AUTO;
        boolean scan = query.pruning().bound() == Bound.NONE
                || (auto
                        && candidates.prefilteredOut() > 0
                        && CostModel.scanBeatsBlockBounds(candidates.count(), segment.blockCount(), computer.cost()));
        CandidateSource source = auto && !scan ? sourceFor(segment, collector, computer) : null;
        if (source != null && candidates.prefilteredOut() > 0) {
            double share = (double) candidates.count() / segment.points().size();
            scan = CostModel.scattered(candidates.count(), computer.cost()) < source.cost(collector.k(), share);
            source = scan ? null : source;
        }
        PivotTable table = segment.table();
        BlockPruner pruner =
                scan || source != null || table == null ? null : prunerFor(segment, table, computer.cost());
        BallBounds balls = pruner == null ? null : ballBoundsOf(segment);
        return new SegmentSearch(candidates, computer, pruner, balls, source, firstBlock, auto);
    }

    /** The centres are pivots of their own clusters, and are counted as such. */
    private @Nullable BallBounds ballBoundsOf(Segment segment) {
        BallTable balls = segment.balls();
        if (balls == null) {
            return null;
        }
        counter.pivotDistances += balls.size();
        return new BallBounds(space, query.point(), balls);
    }

    /** A range that takes in much of the data is left to the pivots, which read it in blocks, and can count it unmeasured. */
    private @Nullable CandidateSource sourceFor(Segment segment, HitCollector collector, DistanceComputer computer) {
        PointStore points = segment.points();
        if (points.candidateIndex().isEmpty() || (collector.k() == 0 && isWide(collector.radius(), points, computer))) {
            return null;
        }
        return space.candidateSource(query.point(), points, collector.k(), collector.radius())
                .orElse(null);
    }

    private static boolean isWide(double radius, PointStore points, DistanceComputer computer) {
        int within = 0;
        for (long i = 0; i < PROBES && within + PROBES - i >= PROBES_WITHIN; i++) {
            within += computer.distance((int) ((2 * i + 1) * points.size() / (2 * PROBES)), radius) <= radius ? 1 : 0;
        }
        return within >= PROBES_WITHIN;
    }

    private BlockPruner prunerFor(Segment segment, PivotTable table, double distanceCost) {
        PruningOptions pruning = query.pruning();
        QueryPivots pivots = distancesTo(table.pivots());
        SimplexBasis basis = table.pivots().basis();
        if (pruning.bound() == Bound.SIMPLEX || (pruning.bound() == Bound.AUTO && basis != null && basis.isPrecise())) {
            return new SimplexPruner(pivots, table, distanceCost);
        }
        DoubleUnaryOperator thresholds = pruning.isApproximateIn(space)
                ? RecallCalibration.of(space, segment).thresholds(pruning.recall())
                : null;
        return new PivotPruner(pruning, space.geometry(), pivots, table, distanceCost, thresholds, scratch);
    }

    /** For an indexed segment. Every object within the ideal distance {@code radius} must be a hit. */
    UpperBounds upperBounds(SegmentSearch segment, double radius) {
        PivotTable table = requireNonNull(segment.candidates.segment().table());
        return new UpperBounds(space.geometry(), distancesTo(table.pivots()), table, radius, scratch);
    }

    private QueryPivots distancesTo(PivotSet pivots) {
        return pivotsByEpoch.computeIfAbsent(pivots.epoch(), epoch -> {
            boolean given = epoch == query.pivotEpoch() && query.pivotDistances().length > 0;
            counter.pivotDistances += given ? 0 : pivots.size();
            return new QueryPivots(
                    pivots, query.point(), given ? query.pivotDistances() : pivots.distancesFrom(query.point()));
        });
    }
}
