package io.almagest.index.space;

import io.almagest.index.memory.Int32Slice;
import io.almagest.index.memory.SectionAllocator;
import java.util.List;
import java.util.Optional;
import java.util.Set;

/**
 * A distance, and how its points are stored and compared. Immutable, and safe for any thread. Points that are compared
 * must share a {@link ValueSchema}; that is the caller's to check.
 *
 * <p>Answers are defined by the <em>reference</em> {@link #distance}. Bounds reason about an <em>ideal</em> distance D,
 * a real number that obeys the {@link #geometry} exactly. With ε the {@link #relativeError} and α the sum of the two
 * points' {@link Point#absoluteError}, a space promises that
 *
 * <ul>
 *   <li>{@code toIdealScale(distance(x, y))} is within ε·D + α of D, and
 *   <li>{@code indexDistance(x, y)} is too, and its square is within 3ε·D² + α² of D²; here α is even the sum of
 *       their {@link Point#indexError}.
 * </ul>
 */
public interface Space {
    /** The name by which users choose the distance. */
    String name();

    Geometry geometry();

    /** The kinds of value that the space takes. */
    Set<Datum.Kind> kinds();

    /** The dimension that the space's parameters fix, or 0. */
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

    /** The index distance: the fastest approximation of the ideal distance. Pivot tables hold these. */
    default double indexDistance(Point object, Point pivot) {
        return distance(pivot, object);
    }

    /** Converts a reference distance to the ideal distance's scale. It never decreases as its argument grows. */
    default double toIdealScale(double distance) {
        return distance;
    }

    /**
     * The relative error ε of the class comment, for points of the same kind and dimension as {@code like}. At most
     * 1/4.
     */
    double relativeError(Point like);

    /** Roughly what {@link #indexDistance} costs between points like this one, in nanoseconds. */
    double indexCost(Point like);

    /**
     * Roughly what the reference {@link #distance} costs, in nanoseconds. Costs guide planning, and never change an
     * answer.
     */
    default double referenceCost(Point like) {
        return indexCost(like);
    }

    /** Encodes a point as a record for a {@link PointStore}. */
    Int32Slice encode(Point point);

    /** Rebuilds a stored point. This may allocate, so a search uses a {@link #distanceComputer}. */
    Point decode(PointStore store, int slot);

    /** The same for a pass over a whole store, as in a merge. A space that keeps what it decodes must not keep this. */
    default Point decodeOnce(PointStore store, int slot) {
        return decode(store, slot);
    }

    /**
     * Writes the sketch of an indexed store: a compact summary of its records, such as quantized vectors, with which a
     * {@link DistanceComputer} rejects points cheaply. It must allocate exactly one section, which may be empty.
     */
    default void sketch(PointStore store, SectionAllocator allocator) {
        allocator.allocate(0);
    }

    /** Prepares to compute distances from one query to the points of one store. */
    DistanceComputer distanceComputer(Point query, PointStore store);

    /** Writes the sections, if any, that the {@link #candidateSource} of an indexed store reads. */
    default void writeCandidateIndex(PointStore store, SectionAllocator allocator) {}

    /** An upper estimate of what {@link #writeCandidateIndex} takes for each point of a store that is not empty, in bytes. */
    default double candidateIndexBytes(PointStore store) {
        return 0;
    }

    /**
     * A search method specific to this space, which the bound {@code auto} then uses in place of pivots. It is asked for only
     * if the store has a {@link PointStore#candidateIndex}.
     *
     * @param k how many neighbours are wanted, or 0 for a range
     * @param radius the radius that the search starts with; infinite for most kNN searches
     */
    default Optional<CandidateSource> candidateSource(Point query, PointStore store, int k, double radius) {
        return Optional.empty();
    }

    /** Whether {@code auto} nearly always has a {@link #candidateSource}, so that distances to the pivots would go unused. */
    default boolean prefersCandidateSource() {
        return false;
    }

    /** The centroid of these values, if the space has such a thing. It need not be exact. */
    default Optional<Datum> mean(List<Datum> values) {
        return Optional.empty();
    }

    /**
     * A value's coordinates in the Euclidean space of the ideal distance, provided that a vector of coordinates is itself a value,
     * and lands there or nearby. The caller may change the array.
     */
    default Optional<double[]> cartesian(Datum value) {
        return Optional.empty();
    }

    /** Messages on how the parameters were interpreted, where that may surprise the user. */
    default List<String> notices() {
        return List.of();
    }
}
