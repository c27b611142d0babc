package io.almagest.index.space.vector;

import io.almagest.index.kernel.Kernels;
import io.almagest.index.memory.Int32Slice;
import io.almagest.index.memory.SectionAllocator;
import io.almagest.index.space.Datum;
import io.almagest.index.space.DistanceComputer;
import io.almagest.index.space.Geometry;
import io.almagest.index.space.Point;
import io.almagest.index.space.PointStore;
import io.almagest.index.space.Rounding;
import io.almagest.index.space.Space;
import io.almagest.index.space.ValueSchema;
import java.util.List;
import java.util.Optional;
import java.util.Set;

/**
 * A space of vectors that is Euclidean after a change of coordinates, its <em>embedding</em>. The ideal distance is the
 * Euclidean one between embeddings <em>as computed</em>. That is a Hilbert space however the embedding rounds; a
 * subclass states how far its reference distance strays from it.
 *
 * <p>A record is the vector as given, then its embedding in floats unless that is the same. The sketch is
 * {@link QuantizedVectors}.
 */
abstract class EuclideanEmbeddingSpace implements Space {
    private final String name;

    EuclideanEmbeddingSpace(String name) {
        this.name = name;
    }

    /** Maps a vector to its Euclidean coordinates, with the same result on every CPU. */
    abstract double[] embed(float[] vector);

    abstract double referenceDistance(VectorPoint query, float[] object, SparseDifference scratch);

    /** The vector's {@link Point#absoluteError}. */
    abstract double absoluteError(float[] vector);

    /** The inverse of {@link #toIdealScale}. */
    double fromIdealScale(double distance) {
        return distance;
    }

    /** Whether {@link #embed} only widens to double, so that a record needs no second copy. */
    boolean isIdentityEmbedding() {
        return false;
    }

    /** How many floats of a record of this length are the vector as given. */
    final int vectorLength(int recordLength) {
        return isIdentityEmbedding() ? recordLength : dimension() != 0 ? dimension() : recordLength / 2;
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
    public final Set<Datum.Kind> kinds() {
        return FloatVectors.KINDS;
    }

    @Override
    public void check(Datum datum) {
        Space.super.check(datum);
        new ValueSchema(Datum.Kind.VECTOR, dimension() != 0 ? dimension() : datum.dimension()).admit(datum);
    }

    @Override
    public final Point point(Datum datum) {
        check(datum);
        return pointOf(FloatVectors.of(datum));
    }

    private VectorPoint pointOf(float[] vector) {
        return new VectorPoint(vector, embed(vector), absoluteError(vector));
    }

    @Override
    public final double distance(Point query, Point object) {
        return referenceDistance((VectorPoint) query, ((VectorPoint) object).values(), new SparseDifference());
    }

    @Override
    public final double indexDistance(Point object, Point pivot) {
        return Math.sqrt(
                Kernels.INSTANCE.squaredDistance(((VectorPoint) object).embedded(), ((VectorPoint) pivot).embedded()));
    }

    /**
     * A sum of n squared differences is off by at most n + 2 roundings in any order, and its root by half that. The
     * rest is a margin for the few operations that a subclass adds.
     */
    @Override
    public final double relativeError(Point like) {
        return 2 * (((VectorPoint) like).values().length + 16) * Rounding.DOUBLE_UNIT;
    }

    @Override
    public final double indexCost(Point like) {
        return 10 + ((VectorPoint) like).embedded().length / 8.0;
    }

    @Override
    public double referenceCost(Point like) {
        return 20 + ((VectorPoint) like).values().length;
    }

    @Override
    public final Int32Slice encode(Point point) {
        VectorPoint vector = (VectorPoint) point;
        return isIdentityEmbedding()
                ? FloatVectors.encode(vector.values())
                : FloatVectors.encode(vector.values(), vector.floatEmbedding());
    }

    @Override
    public final Point decode(PointStore store, int slot) {
        return pointOf(FloatVectors.read(store, slot, new float[vectorLength(store.length(slot))]));
    }

    @Override
    public final void sketch(PointStore store, SectionAllocator allocator) {
        int offset = isIdentityEmbedding() ? 0 : vectorLength(store.length(0));
        QuantizedVectors.encode(store, offset, store.length(0) - offset, allocator);
    }

    @Override
    public Optional<Datum> mean(List<Datum> values) {
        double[] sums = new double[values.get(0).dimension()];
        for (Datum value : values) {
            float[] vector = FloatVectors.of(value);
            for (int i = 0; i < sums.length; i++) {
                sums[i] += vector[i];
            }
        }
        float[] mean = new float[sums.length];
        for (int i = 0; i < sums.length; i++) {
            mean[i] = (float) (sums[i] / values.size());
        }
        return Optional.of(new Datum.Dense(mean));
    }

    @Override
    public final DistanceComputer distanceComputer(Point query, PointStore store) {
        return new EmbeddingDistanceComputer(this, (VectorPoint) query, store);
    }
}
