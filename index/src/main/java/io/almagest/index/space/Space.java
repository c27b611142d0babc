package io.almagest.index.space;

import io.almagest.index.memory.Int32Slice;
import io.almagest.index.memory.SectionAllocator;
import java.util.List;
import java.util.Optional;
import java.util.Set;

/**
 * A distance, and how its points are stored and measured. Immutable, and safe for any thread. Points that meet must
 * share a {@link ValueSchema}; that is the caller's to check.
 *
 * <p>Answers are defined by the <em>reference</em> {@link #distance}. Bounds reason about an <em>ideal</em> distance
 * D, a real number that obeys the {@link #geometry} exactly. With ε the {@link #relativeError} and α the sum of the
 * two points' {@link Point#absoluteError}, a space promises that
 *
 * <ul>
 *   <li>{@code toIndexDistance(distance(x, y))} is within ε·D + α of D, and
 *   <li>{@code indexDistance(x, y)} is too, and its square is within 3ε·D² + α² of D².
 * </ul>
 */
public interface Space {
    /** The name that users choose it by. */
    String name();

    Geometry geometry();

    /** The kinds of value that it takes. */
    Set<Datum.Kind> kinds();

    /** The dimension that its settings fix, or 0. */
    default int dimension() {
        return 0;
    }

    /** Throws {@link InvalidInputException} unless the value belongs to this space. */
    default void check(Datum datum) {
        DatumRules.check(datum, this);
    }

    /** Checks and prepares a value. */
    Point point(Datum datum);

    /** The reference distance: the same on every CPU, 0 between identical values, and never NaN. */
    double distance(Point query, Point object);

    /** Approximates the ideal distance, as quickly as it can. Pivot tables hold these. */
    default double indexDistance(Point object, Point pivot) {
        return distance(pivot, object);
    }

    /** Converts a reference distance to the ideal distance's scale. It never decreases as its argument grows. */
    default double toIndexDistance(double distance) {
        return distance;
    }

    /** The ε above, for points of the form of this one. At most 1/4. */
    double relativeError(Point like);

    /** Roughly what {@link #indexDistance} costs between points like this one, in nanoseconds. */
    double indexCost(Point like);

    /** The same for the reference distance. Costs steer effort, and never change an answer. */
    default double referenceCost(Point like) {
        return indexCost(like);
    }

    /** A point as a record to store. */
    Int32Slice encode(Point point);

    /** Rebuilds a stored point. This may allocate, so a search uses a {@link #distanceComputer}. */
    Point decode(PointStore store, int slot);

    /** Summarises a full store in a way that lets its probes rule points out cheaply, if this space has one. */
    default void sketch(PointStore store, SectionAllocator allocator) {
        allocator.allocate(0);
    }

    /** Prepares to measure from one query to the points of one store. */
    DistanceComputer distanceComputer(Point query, PointStore store);

    /**
     * This space's own way of searching a store, which {@code auto} then takes in place of pivots. Its data belongs in the
     * {@link #sketch}.
     *
     * @param radius the radius that the search starts with; infinite for most kNN searches
     */
    default Optional<CandidateSource> candidateSource(Point query, PointStore store, double radius) {
        return Optional.empty();
    }

    /** A value in the midst of these, if the space has such a thing. It need not be exact. */
    default Optional<Datum> mean(List<Datum> values) {
        return Optional.empty();
    }

    /** How its settings were interpreted, where that may surprise the user. */
    default List<String> notices() {
        return List.of();
    }
}
