package io.almagest.index.space;

import java.util.List;

/**
 * A distance and the values that it takes. Immutable, and safe for any thread.
 *
 * <p>Answers are defined by the <em>reference</em> {@link #distance}. Bounds reason about an <em>ideal</em> distance
 * D, a real number that obeys the {@link #geometry} exactly. With ε the {@link #relativeError} and α the sum of the
 * two points' {@link Point#absoluteError}, a space promises that both {@code indexDistance(x, y)} and {@code
 * toIndexDistance(distance(x, y))} lie within ε·D + α of D.
 */
public interface Space {
    /** The name that users choose it by. */
    String name();

    Geometry geometry();

    /** The length of its vectors, or 0 if that is left to the caller. */
    int dimension();

    /** This space with a dimension, if it had none: it then also checks the length of each vector. */
    default Space fixedTo(int dimension) {
        return this;
    }

    /** Throws {@link InvalidInputException} unless the value belongs to this space. */
    void check(Datum datum);

    /** Checks and prepares a value. */
    Point point(Datum datum);

    /** The reference distance: the same on every CPU, 0 between identical values, and never NaN. */
    double distance(Point query, Point object);

    /** Approximates the ideal distance, as quickly as it can. Pivot tables hold these. */
    double indexDistance(Point a, Point b);

    /** Converts a reference distance to the ideal distance's scale. It never decreases as its argument grows. */
    default double toIndexDistance(double distance) {
        return distance;
    }

    /** The ε above, for points of the size of this one. At most 1/4. */
    double relativeError(Point like);

    /** Makes room for {@code capacity} points. */
    PointStore newStore(int capacity);

    /** How its settings were interpreted, where that may surprise the user. */
    default List<String> notices() {
        return List.of();
    }
}
