package io.almagest.index.search;

import static java.util.Objects.requireNonNull;

import io.almagest.index.bound.ApproximateStage;
import io.almagest.index.bound.PruningOptions;
import io.almagest.index.bound.QueryPivots;
import io.almagest.index.bound.ScratchArrays;
import io.almagest.index.pivot.PivotTable;
import io.almagest.index.segment.Segment;
import io.almagest.index.space.Point;
import io.almagest.index.space.Space;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.WeakHashMap;
import java.util.function.DoubleUnaryOperator;
import java.util.function.IntToDoubleFunction;

/**
 * How far the raw Ptolemaic bound overshoots on one segment's near pairs, by their distance. Random quadruples hardly
 * ever violate the inequality, but near neighbours often do, so only they tell what recall a margin will give.
 */
final class RecallCalibration {
    private static final int QUERIES = 400;
    private static final int NEIGHBOURS = 30;

    /** A margin is the quantile of at least this many pairs. */
    private static final int STRATUM = 1000;

    /** A smaller segment is not calibrated, and so is searched exactly: there is little to save. */
    private static final int LEAST_OBJECTS = 4096;

    private static final Map<PivotTable, RecallCalibration> BY_TABLE = Collections.synchronizedMap(new WeakHashMap<>());

    private record Pair(double distance, double overshoot) {}

    /** The least distance of each stratum. */
    private final List<Double> starts = new ArrayList<>();

    /** Each stratum's ratios of bound to distance, ascending. */
    private final List<double[]> overshoots = new ArrayList<>();

    /** Calibrates a segment on first use, which takes a few hundred searches, and caches the result. */
    static RecallCalibration of(Space space, Segment segment) {
        PivotTable table = requireNonNull(segment.table());
        synchronized (table) {
            RecallCalibration known = BY_TABLE.get(table);
            if (known == null) {
                known = new RecallCalibration(nearPairs(space, segment.undeleted()));
                BY_TABLE.put(table, known);
            }
            return known;
        }
    }

    private RecallCalibration(List<Pair> pairs) {
        pairs.sort(Comparator.comparingDouble(Pair::distance));
        for (int from = 0, to = STRATUM; to <= pairs.size(); from = to, to += STRATUM) {
            while (to < pairs.size()
                    && pairs.get(to).distance() == pairs.get(to - 1).distance()) {
                to++;
            }
            starts.add(pairs.get(from).distance());
            overshoots.add(pairs.subList(from, to).stream()
                    .mapToDouble(Pair::overshoot)
                    .sorted()
                    .toArray());
        }
    }

    private static List<Pair> nearPairs(Space space, Segment segment) {
        List<Pair> pairs = new ArrayList<>();
        PivotTable table = requireNonNull(segment.table());
        SplittableRandom random = new SplittableRandom(0);
        for (int i = 0; i < QUERIES && segment.liveCount() >= LEAST_OBJECTS; i++) {
            Point query = space.decode(segment.points(), random.nextInt(segment.liveCount()));
            TopKCollector nearest = new TopKCollector(NEIGHBOURS);
            IndexSearcher.of(space, List.of(segment)).search(new IndexQuery(query, PruningOptions.AUTO), nearest);
            try (ScratchArrays scratch = new ScratchArrays()) {
                QueryPivots pivots =
                        new QueryPivots(table.pivots(), query, table.pivots().distancesFrom(query));
                IntToDoubleFunction bounds = ApproximateStage.rawBounds(pivots, table, scratch);
                for (Neighbour hit : nearest.hits()) {
                    double distance = space.toIdealScale(hit.distance());
                    int slot = segment.slotOf(hit.id());
                    if (distance > 0 && slot < table.size()) {
                        pairs.add(new Pair(distance, bounds.applyAsDouble(slot) / distance));
                    }
                }
            }
        }
        return pairs;
    }

    /**
     * The raw bound to tolerate at each radius: enough for the pairs of that distance and of every shorter one. It is
     * infinite until the second stratum: the ratio soars as distances shrink, and queries such as typos come closer to
     * their neighbours, and in other ways, than stored objects do.
     */
    DoubleUnaryOperator thresholds(double recall) {
        double[] margins = overshoots.stream()
                .mapToDouble(ratios -> margin(ratios, recall))
                .toArray();
        return radius -> {
            double threshold = starts.size() < 2 || radius < starts.get(1) ? Double.POSITIVE_INFINITY : radius;
            for (int i = 0; i < margins.length && starts.get(i) <= radius * (1 + 1e-6); i++) {
                boolean nextApplies = i + 1 < margins.length && starts.get(i + 1) <= radius;
                threshold = Math.max(threshold, margins[i] * (nextApplies ? starts.get(i + 1) : radius));
            }
            return threshold;
        };
    }

    /** The quantile of the ratios that keeps the recall with two standard deviations to spare; infinite if the pairs are too few. */
    private static double margin(double[] ratios, double recall) {
        double expected = ratios.length * (1 - recall);
        int mayLose = (int) Math.floor(expected - 2 * Math.sqrt(expected));
        return mayLose < 0 ? Double.POSITIVE_INFINITY : ratios[ratios.length - 1 - mayLose] * (1 + 1e-5);
    }
}
