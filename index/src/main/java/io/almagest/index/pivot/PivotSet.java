package io.almagest.index.pivot;

import io.almagest.index.space.Datum;
import io.almagest.index.space.InvalidInputException;
import io.almagest.index.space.Point;
import io.almagest.index.space.Rounding;
import io.almagest.index.space.Space;
import java.util.List;

/** The pivots of one epoch, with the distances between them. Immutable. */
public final class PivotSet {
    public static final int MAX_SIZE = 512;

    private final Space space;
    private final long epoch;
    private final List<Point> pivots;
    private final double absoluteError;
    private final double[][] inverseGaps;

    /** Copies of {@code values} become the pivots. Sets with one epoch must have the same values. */
    public PivotSet(Space space, long epoch, List<Datum> values) {
        if (values.isEmpty() || values.size() > MAX_SIZE) {
            throw new InvalidInputException("there are " + values.size() + " pivots; there must be 1 to " + MAX_SIZE);
        }
        this.space = space;
        this.epoch = epoch;
        this.pivots = values.stream().map(space::point).toList();
        this.absoluteError =
                pivots.stream().mapToDouble(Point::absoluteError).max().orElseThrow();
        this.inverseGaps = new double[size()][size()];
        for (int p = 0; p < size(); p++) {
            Rounding rounding = roundingFrom(pivots.get(p));
            for (int s = 0; s < p; s++) {
                double ps = rounding.upper(space.indexDistance(pivots.get(p), pivots.get(s)));
                inverseGaps[p][s] = ps == 0 ? 0 : 1 / ps;
                inverseGaps[s][p] = inverseGaps[p][s];
            }
        }
    }

    public long epoch() {
        return epoch;
    }

    public int size() {
        return pivots.size();
    }

    /** The index distance from a point to each pivot. */
    public double[] distancesFrom(Point point) {
        double[] distances = new double[size()];
        for (int p = 0; p < distances.length; p++) {
            distances[p] = space.indexDistance(point, pivots.get(p));
        }
        return distances;
    }

    /** The rounding of {@link #distancesFrom}. */
    public Rounding roundingFrom(Point point) {
        return Rounding.between(space, point, absoluteError);
    }

    /** 1/⌈ps⌉, or 0 for pivots that coincide and so bound nothing. */
    public double inverseGap(int p, int s) {
        return inverseGaps[p][s];
    }
}
