package io.almagest.index.pivot;

import io.almagest.index.space.Datum;
import io.almagest.index.space.Geometry;
import io.almagest.index.space.InvalidInputException;
import io.almagest.index.space.Point;
import io.almagest.index.space.Rounding;
import io.almagest.index.space.Space;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** The pivots of one epoch, with the distances between them. Immutable. */
public final class PivotSet {
    public static final int MAX_SIZE = 512;

    /** This many long vectors stay in the L1 cache while the pivots stream past. */
    public static final int POINTS_AT_A_TIME = 4;

    private final Space space;
    private final long epoch;
    private final List<Point> pivots;
    private final double indexError;
    private final double[] pairDistances;
    private final Rounding pairRounding;
    private final double[][] inversePairDistances;
    private final @Nullable SimplexBasis basis;

    /** Copies of {@code values} become the pivots. An epoch identifies a set: two sets with one epoch must be equal. */
    public PivotSet(Space space, long epoch, List<Datum> values) {
        this(space, epoch, values, measurePairDistances(space, values));
    }

    /**
     * Takes the distances between the pivots from {@link #measurePairDistances}. Those round differently from CPU to CPU, so only sets that
     * share them have the same simplex, and can share tables.
     */
    public PivotSet(Space space, long epoch, List<Datum> values, double[] pairDistances) {
        if (values.isEmpty() || values.size() > MAX_SIZE) {
            throw new InvalidInputException("there are " + values.size() + " pivots; there must be 1 to " + MAX_SIZE);
        }
        this.space = space;
        this.epoch = epoch;
        this.pairDistances = pairDistances.clone();
        this.pivots = values.stream().map(space::point).toList();
        this.indexError = pivots.stream().mapToDouble(Point::indexError).max().orElseThrow();
        this.pairRounding = new Rounding(space.relativeError(pivots.get(0)), 2 * indexError);
        this.inversePairDistances = new double[size()][size()];
        double[][] matrix = new double[size()][size()];
        for (int p = 0; p < size(); p++) {
            for (int s = 0; s < size(); s++) {
                matrix[p][s] = pairDistance(p, s);
                double ps = pairRounding.upper(pairDistance(p, s));
                inversePairDistances[p][s] = p == s || ps == 0 ? 0 : 1 / ps;
            }
        }
        this.basis = space.geometry() == Geometry.HILBERT ? new SimplexBasis(matrix, pairRounding) : null;
    }

    /** The index distance from each pivot to each earlier one. */
    public static double[] measurePairDistances(Space space, List<Datum> values) {
        List<Point> points = values.stream().map(space::point).toList();
        return IntStream.range(0, points.size())
                .boxed()
                .flatMapToDouble(
                        p -> IntStream.range(0, p).mapToDouble(s -> space.indexDistance(points.get(p), points.get(s))))
                .toArray();
    }

    public Space space() {
        return space;
    }

    public long epoch() {
        return epoch;
    }

    public int size() {
        return pivots.size();
    }

    private double pairDistance(int p, int s) {
        return p == s ? 0 : pairDistances[Math.max(p, s) * (Math.max(p, s) - 1) / 2 + Math.min(p, s)];
    }

    /** 1/⌈ps⌉, or 0 for pivots that coincide and so bound nothing. */
    public double inversePairDistance(int p, int s) {
        return inversePairDistances[p][s];
    }

    /** ⌊ps⌋. */
    public double leastPairDistance(int p, int s) {
        return pairRounding.lower(pairDistance(p, s));
    }

    /** Null unless the space is a Hilbert space. */
    public @Nullable SimplexBasis basis() {
        return basis;
    }

    /** The index distance from a point to each pivot. */
    public double[] distancesFrom(Point point) {
        double[] distances = new double[size()];
        for (int p = 0; p < distances.length; p++) {
            distances[p] = space.indexDistance(point, pivots.get(p));
        }
        return distances;
    }

    /** The same for each of several points. A few take each pivot in turn, since all the pivots may not fit the cache. */
    public double[][] distancesFromEach(List<Point> points) {
        double[][] distances = new double[points.size()][size()];
        for (int first = 0; first < points.size(); first += POINTS_AT_A_TIME) {
            for (int p = 0; p < size(); p++) {
                for (int i = first; i < Math.min(points.size(), first + POINTS_AT_A_TIME); i++) {
                    distances[i][p] = space.indexDistance(points.get(i), pivots.get(p));
                }
            }
        }
        return distances;
    }

    /** The rounding of {@link #distancesFrom}. */
    public Rounding roundingFrom(Point point) {
        return new Rounding(space.relativeError(point), point.indexError() + indexError);
    }

    /** Equal for sets whose tables are interchangeable, across restarts and versions of the eigenvalue solver. */
    public long fingerprint() {
        return (epoch * 31 + Arrays.hashCode(pairDistances)) << Integer.SIZE
                ^ (basis == null ? 0 : basis.fingerprint());
    }
}
