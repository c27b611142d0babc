package io.almagest.index.space.vector;

import io.almagest.index.kernel.Kernels;
import io.almagest.index.space.Datum;
import io.almagest.index.space.Geometry;
import io.almagest.index.space.InvalidInputException;
import io.almagest.index.space.Point;
import io.almagest.index.space.PointStore;
import io.almagest.index.space.Rounding;
import io.almagest.index.space.Space;

/**
 * A space of vectors whose ideal distance is the Euclidean one between their embeddings <em>as computed</em>. That
 * is a Hilbert space however the embedding rounds; a subclass states how far its reference distance strays from it.
 */
public abstract class EmbeddedSpace implements Space {
    public static final int MAX_DIMENSION = 65_536;

    private final String name;
    private final int dimension;

    EmbeddedSpace(String name, int dimension) {
        if (dimension < 0 || dimension > MAX_DIMENSION) {
            throw new InvalidInputException("the dimension is " + dimension + "; it must be 1 to " + MAX_DIMENSION);
        }
        this.name = name;
        this.dimension = dimension;
    }

    abstract double[] embed(float[] vector);

    abstract double referenceDistance(VectorPoint query, float[] object);

    abstract double absoluteError(float[] vector);

    /** Whether {@link #embed} only widens to double, so that a store needs no second copy. */
    boolean embedsAsIs() {
        return false;
    }

    @Override
    public final String name() {
        return name;
    }

    @Override
    public final Geometry geometry() {
        return Geometry.HILBERT;
    }

    @Override
    public final int dimension() {
        return dimension;
    }

    @Override
    public void check(Datum datum) {
        float[] vector = ((Datum.Dense) datum).values();
        if (dimension != 0 && vector.length != dimension) {
            throw new InvalidInputException(
                    "the vector has " + vector.length + " values, but the collection's dimension is " + dimension);
        }
        if (vector.length == 0 || vector.length > MAX_DIMENSION) {
            throw new InvalidInputException(
                    "the vector has " + vector.length + " values; it must have 1 to " + MAX_DIMENSION);
        }
        for (int i = 0; i < vector.length; i++) {
            if (!Float.isFinite(vector[i])) {
                throw new InvalidInputException("the value at position " + i + " is " + vector[i]
                        + "; values must be finite as float32, whose range is ±3.4e38");
            }
        }
    }

    @Override
    public final Point point(Datum datum) {
        check(datum);
        return pointOf(((Datum.Dense) datum).values());
    }

    final VectorPoint pointOf(float[] vector) {
        return new VectorPoint(vector, embed(vector), absoluteError(vector));
    }

    @Override
    public final double distance(Point query, Point object) {
        return referenceDistance((VectorPoint) query, ((VectorPoint) object).values());
    }

    @Override
    public final double indexDistance(Point a, Point b) {
        return Math.sqrt(Kernels.BEST.squaredDistance(((VectorPoint) a).embedded(), ((VectorPoint) b).embedded()));
    }

    /**
     * A sum of n squared differences is off by at most n + 2 roundings in any order, and its root by half that. The
     * rest is room for the few operations that a subclass adds.
     */
    @Override
    public final double relativeError(Point like) {
        return 2 * (((VectorPoint) like).values().length + 16) * Rounding.DOUBLE_UNIT;
    }

    @Override
    public final PointStore newStore(int capacity) {
        return new VectorStore(this, capacity);
    }
}
