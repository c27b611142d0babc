package io.almagest.index.pivot;

import io.almagest.index.ball.Separation;
import io.almagest.index.cost.CostModel;
import io.almagest.index.kernel.Kernels;
import io.almagest.index.space.Datum;
import io.almagest.index.space.Geometry;
import io.almagest.index.space.Point;
import io.almagest.index.space.PointStore;
import io.almagest.index.space.Space;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Optional;
import java.util.Random;
import java.util.function.DoublePredicate;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * Chooses how many pivots to use, by estimating a query's cost under each count on a sample. More pivots cost every query
 * their distances and every object its bounds, and save the distances of the objects that they prune.
 */
public final class PivotCount {
    private static final int[] COUNTS = {16, 32, 48, 64, 96, 128, 192, 256};
    private static final int OBJECTS = 2048;
    private static final int K = 10;

    /** A block is read if any of its objects survives; they are alike, so that is less than 64 times as likely. */
    private static final double BLOCK_SPREAD = 12;

    /** Under the simplex bound, a kNN measures about this many times the survivors of its final radius, which it reaches late. */
    private static final double EARLY_RADIUS_FACTOR = 2;

    /** The share of the time that goes to distances between sampled pairs. */
    private static final double MEASURING_SHARE = 0.2;

    /** The fewest objects from which a count can be estimated. */
    private static final int MIN_OBJECTS = OBJECTS / 4;

    /** How far quantizing to 4 bits moves an apex, as a share of the usual distance between objects. */
    private static final double INT4_ERROR = 0.07;

    /** A larger count must bring the cost below this share of the best so far, for each step up from that, to be worth its memory. */
    private static final double MIN_GAIN = 0.95;

    /** Segments with about this many objects in all are too small to have balls, so every query bounds them by pivots. */
    private static final int OBJECTS_WITHOUT_BALLS = 1 << 15;

    /**
     * Streaming a whole cluster's vectors takes this share of the time that fetching them one by one would: about as long as
     * reading a simplex coordinate for each of their components.
     */
    private static final double STREAMING_SHARE = 0.15;

    private record Pair(int query, int object) {}

    private final Space space;
    private final List<Point> points;
    private final long objects;
    private final int queries;
    private final double radius;
    private final double usualDistance;

    /** Between the {@link #pairs}. */
    private final double[] pairDistances;

    /** How many more distances the trials may compute. */
    private double budget;

    private PivotCount(Space space, List<Datum> sample, long objects) {
        this.space = space;
        this.points = sample.stream().limit(OBJECTS).map(space::point).toList();
        this.objects = objects;
        this.budget = PivotSample.affordableDistances(space, sample);
        this.queries = (int) Math.max(16, Math.min(128, MEASURING_SHARE * budget / OBJECTS));
        this.pairDistances = pairs().mapToDouble(
                        pair -> space.indexDistance(points.get(pair.object()), points.get(pair.query())))
                .toArray();
        double[] distances = Arrays.stream(pairDistances).sorted().toArray();
        // The radius of a kNN query in the whole collection, as a quantile of the sample; at least its fourth distance.
        this.radius =
                distances[(int) Math.min(distances.length - 1, Math.max(3, (long) K * distances.length / objects))];
        this.usualDistance = distances[distances.length / 2];
    }

    /** Pivots for a collection of {@code objects}, of which this is a sample; {@code count} of them unless that is 0. */
    public static List<Datum> choose(
            Space space, List<Datum> drawn, long objects, PivotSelection selection, int count, long seed) {
        List<Datum> sample = PivotSample.trim(space, drawn, count != 0 ? count : COUNTS[0]);
        // There must be time to try the two least counts, or there is nothing to compare.
        double leastDistances = (double) Math.min(OBJECTS, sample.size()) * (COUNTS[0] + COUNTS[1]);
        if (count != 0
                || sample.size() < MIN_OBJECTS
                || leastDistances > PivotSample.affordableDistances(space, sample)) {
            return selection.choose(space, sample, count != 0 ? count : COUNTS[0], seed);
        }
        List<Datum> shuffled = new ArrayList<>(sample);
        Collections.shuffle(shuffled, new Random(seed));
        // The trial pivots come from the other end, so that they are not among the objects that they are tried on.
        int trials = Math.min(COUNTS[COUNTS.length - 1], sample.size() / 4);
        List<Datum> pivots = shuffled.subList(sample.size() - trials, sample.size());
        return selection.choose(
                space,
                sample,
                new PivotCount(space, shuffled.subList(0, sample.size() - trials), objects).cheapest(pivots),
                seed);
    }

    private Stream<Pair> pairs() {
        return IntStream.range(0, queries)
                .boxed()
                .flatMap(query -> IntStream.range(queries, points.size()).mapToObj(object -> new Pair(query, object)));
    }

    private int cheapest(List<Datum> pivots) {
        Point typical = points.get(0);
        PointStore store = PointStore.EMPTY.with(space.encode(typical), 0);
        List<Stratum> strata = strata(
                store.meanLength(), space.distanceComputer(typical, store).cost());
        int best = COUNTS[0];
        double costToBeat = Double.POSITIVE_INFINITY;
        for (int i = 0; i < COUNTS.length && COUNTS[i] <= pivots.size(); i++) {
            int count = COUNTS[i];
            int added = count - (i == 0 ? 0 : COUNTS[i - 1]);
            costToBeat *= MIN_GAIN;
            strata.forEach(stratum -> stratum.addPivots(count, added));
            double queryCost = CostModel.queryPivotNanos(count, space.indexCost(typical));
            budget -= count * (points.size() + count / 2.0);
            if (queryCost + strata.stream().mapToDouble(Stratum::leastCost).sum() > costToBeat || budget < 0) {
                break;
            }
            double[] bounds = pairBounds(new PivotSet(space, 0, pivots.subList(0, count)));
            double cost = queryCost
                    + strata.stream()
                            .mapToDouble(stratum -> stratum.cost(bounds))
                            .sum();
            if (cost < costToBeat) {
                costToBeat = cost;
                best = count;
            }
        }
        return best;
    }

    /** Among well-separated clusters, balls rule most objects out whatever the pivots are, and leave the query's own cluster. */
    private List<Stratum> strata(int recordLength, double distanceCost) {
        Separation.Histogram histogram = new Separation.Histogram(queries);
        for (int pair = 0; pair < pairDistances.length; pair++) {
            histogram.add(pair / (points.size() - queries), pairDistances[pair]);
        }
        Optional<Separation> separation =
                Separation.isWorthSeeking(space, recordLength) ? histogram.widestGap(objects) : Optional.empty();
        if (separation.isEmpty() || objects <= OBJECTS_WITHOUT_BALLS) {
            return List.of(new Stratum(distance -> true, (double) objects, distanceCost, Double.POSITIVE_INFINITY));
        }
        double gap = separation.get().distance();
        double scanCost = CostModel.isCheap(distanceCost) ? STREAMING_SHARE * distanceCost : distanceCost;
        return List.of(
                new Stratum(distance -> distance <= gap, separation.get().clusterSize(), distanceCost, scanCost),
                new Stratum(distance -> distance > gap, OBJECTS_WITHOUT_BALLS, distanceCost, Double.POSITIVE_INFINITY));
    }

    /** The objects at some range of distances from a query, and what they cost it under the pivots that are being tried. */
    private final class Stratum {
        private final boolean hilbert = space.geometry() == Geometry.HILBERT;
        private final int[] pairs;
        private final double size;

        // These costs are for each object.
        private final double survivorCost;
        private final double scanCost;
        private double boundingCost;
        private double sweepCost;

        private double surviving = 1;

        Stratum(DoublePredicate holds, double size, double distanceCost, double scanCost) {
            this.pairs = IntStream.range(0, pairDistances.length)
                    .filter(pair -> holds.test(pairDistances[pair]))
                    .toArray();
            this.size = size;
            this.survivorCost =
                    hilbert ? EARLY_RADIUS_FACTOR * (distanceCost + CostModel.DEFERRED_SURVIVOR) : distanceCost;
            this.scanCost = scanCost;
        }

        void addPivots(int count, int added) {
            boundingCost += added
                    * (hilbert ? CostModel.SIMPLEX_COORDINATE : CostModel.TRIANGLE_PIVOT)
                    * Math.min(1, BLOCK_SPREAD * surviving);
            // A query that must sweep everything has a second way: the 4-bit pre-filter, which leaves more survivors.
            sweepCost = hilbert && !SimplexTable.hasInt16Prefilter(count)
                    ? count * CostModel.INT4_COORDINATE
                    : Double.POSITIVE_INFINITY;
        }

        /** The cost if nothing survived. */
        double leastCost() {
            return size * Math.min(scanCost, Math.min(boundingCost, sweepCost));
        }

        double cost(double[] bounds) {
            surviving = shareAtMost(bounds, radius);
            double afterSweep = shareAtMost(bounds, radius + INT4_ERROR * usualDistance);
            return size
                    * Math.min(
                            scanCost,
                            Math.min(boundingCost + surviving * survivorCost, sweepCost + afterSweep * survivorCost));
        }

        private double shareAtMost(double[] bounds, double limit) {
            return (double) Arrays.stream(pairs)
                            .filter(pair -> bounds[pair] <= limit)
                            .count()
                    / pairs.length;
        }
    }

    private double[] pairBounds(PivotSet pivots) {
        SimplexBasis basis = pivots.basis();
        List<double[]> rows = points.stream()
                .map(point -> basis == null
                        ? pivots.distancesFrom(point)
                        : basis.place(pivots.distancesFrom(point), pivots.roundingFrom(point))
                                .coordinates())
                .toList();
        return pairs().mapToDouble(pair -> basis == null
                        ? triangleBound(rows.get(pair.query()), rows.get(pair.object()))
                        : Math.sqrt(Kernels.INSTANCE.squaredDistance(rows.get(pair.query()), rows.get(pair.object())))
                                * basis.unit())
                .toArray();
    }

    private static double triangleBound(double[] q, double[] o) {
        double bound = 0;
        for (int p = 0; p < q.length; p++) {
            bound = Math.max(bound, Math.abs(q[p] - o[p]));
        }
        return bound;
    }
}
