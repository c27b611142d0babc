package io.almagest.index.space.vector;

import io.almagest.index.space.Datum;
import io.almagest.index.space.InvalidInputException;
import io.almagest.index.space.Space;
import java.util.List;
import java.util.Optional;

/**
 * The cosine and angular distances. Neither is Ptolemaic, but both rise with the chord |u − v| between unit vectors,
 * which is Euclidean.
 *
 * <p>Both come from |u − v|² and |u + v|² and not from u·v, which loses all precision at small angles. Parallel,
 * opposite and disjoint vectors get exactly the distances that they should.
 */
public final class UnitVectorSpace extends EuclideanEmbeddingSpace {
    /** 1 − cos θ. */
    public static final Space COSINE = new UnitVectorSpace(false);

    /** θ, in radians. */
    public static final Space ANGULAR = new UnitVectorSpace(true);

    private final boolean angular;

    private UnitVectorSpace(boolean angular) {
        super(angular ? "angular" : "cosine");
        this.angular = angular;
    }

    @Override
    public double toIdealScale(double distance) {
        return angular ? 2 * Math.sin(Math.min(distance, Math.PI) / 2) : Math.sqrt(2 * distance);
    }

    @Override
    public void check(Datum datum) {
        super.check(datum);
        if (largest(((Datum.Dense) datum).values()) == 0) {
            throw new InvalidInputException("the vector is all zeros, so it has no direction for " + name());
        }
    }

    /** Opposite vectors have no mean direction. */
    @Override
    public Optional<Datum> mean(List<Datum> values) {
        return super.mean(values).filter(mean -> largest(FloatVectors.of(mean)) > 0);
    }

    @Override
    double referenceDistance(VectorPoint query, float[] object, SparseDifference scratch) {
        double largest = largest(object);
        double inverseNorm = inverseNorm(object, largest);
        double toVector = 0;
        double toOpposite = 0;
        for (int i = 0; i < object.length; i++) {
            double u = query.embedded()[i];
            double v = object[i] / largest * inverseNorm;
            toVector += (u - v) * (u - v);
            toOpposite += (u + v) * (u + v);
        }
        return angular
                ? 2 * StrictMath.atan2(StrictMath.sqrt(toVector), StrictMath.sqrt(toOpposite))
                : 2 * toVector / (toVector + toOpposite);
    }

    /** Dividing by the largest component first gives all multiples of a vector exactly the same unit vector. */
    @Override
    double[] embed(float[] vector) {
        double largest = largest(vector);
        double inverseNorm = inverseNorm(vector, largest);
        double[] unit = new double[vector.length];
        for (int i = 0; i < vector.length; i++) {
            unit[i] = vector[i] / largest * inverseNorm;
        }
        return unit;
    }

    /**
     * The reference uses the embedding's own unit vectors. Its two sums total 4 but for rounding, which scales the
     * chord and so is relative.
     */
    @Override
    double absoluteError(float[] vector) {
        return 0;
    }

    private static double largest(float[] vector) {
        int largest = 0;
        for (float component : vector) {
            largest = Math.max(largest, Float.floatToRawIntBits(component) & Integer.MAX_VALUE);
        }
        return Float.intBitsToFloat(largest);
    }

    private static double inverseNorm(float[] vector, double largest) {
        double sum = 0;
        for (float component : vector) {
            double scaled = component / largest;
            sum += scaled * scaled;
        }
        return 1 / StrictMath.sqrt(sum);
    }
}
