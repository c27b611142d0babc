package io.almagest.index.space.vector;

import io.almagest.index.memory.SectionAllocator;
import io.almagest.index.space.CandidateSource;
import io.almagest.index.space.Datum;
import io.almagest.index.space.Point;
import io.almagest.index.space.PointStore;
import java.util.Optional;

/** √Σ(xᵢ − yᵢ)². */
public final class EuclideanSpace extends EuclideanEmbeddingSpace {
    /** From this length the sum uses four accumulators, so that no addition waits for the previous one. */
    private static final int MIN_UNROLLED_LENGTH = 128;

    public EuclideanSpace(String name) {
        super(name);
    }

    @Override
    double referenceDistance(VectorPoint query, float[] object, SparseDifference scratch) {
        double[] from = query.embedded();
        double sum = 0;
        int i = 0;
        if (object.length >= MIN_UNROLLED_LENGTH) {
            double second = 0;
            double third = 0;
            double fourth = 0;
            for (; i + 4 <= object.length; i += 4) {
                sum += square(from[i] - object[i]);
                second += square(from[i + 1] - object[i + 1]);
                third += square(from[i + 2] - object[i + 2]);
                fourth += square(from[i + 3] - object[i + 3]);
            }
            sum = (sum + second) + (third + fourth);
        }
        for (; i < object.length; i++) {
            sum += square(from[i] - object[i]);
        }
        return StrictMath.sqrt(sum);
    }

    @Override
    double[] embed(float[] vector) {
        double[] embedded = new double[vector.length];
        for (int i = 0; i < vector.length; i++) {
            embedded[i] = vector[i];
        }
        return embedded;
    }

    @Override
    boolean isIdentityEmbedding() {
        return true;
    }

    /** The embedding is exact, and squares of floats neither overflow nor underflow a double. */
    @Override
    double absoluteError(float[] vector) {
        return 0;
    }

    @Override
    public Optional<double[]> cartesian(Datum value) {
        return Optional.of(embed(FloatVectors.of(value)));
    }

    @Override
    public void writeCandidateIndex(PointStore store, SectionAllocator allocator) {
        if (store.length(0) <= KdTree.MAX_DIMENSION) {
            KdTree.write(store, allocator);
        }
    }

    @Override
    public double candidateIndexBytes(PointStore store) {
        return store.length(0) <= KdTree.MAX_DIMENSION ? KdTree.BYTES_PER_OBJECT : 0;
    }

    /** A range may hold any number of hits, and those are quicker to read in blocks. */
    @Override
    public Optional<CandidateSource> candidateSource(Point query, PointStore store, int k, double radius) {
        double[] vector = ((VectorPoint) query).embedded();
        return k == 0 || k > KdTreeSource.MAX_K
                ? Optional.empty()
                : Optional.of(new KdTreeSource(KdTree.read(store.candidateIndex(), vector.length), vector, k));
    }

    private static double square(double x) {
        return x * x;
    }
}
