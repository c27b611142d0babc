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
    double fromIdealScale(double chord) {
        return angular ? 2 * Math.asin(Math.min(1, chord / 2)) : chord * chord / 2;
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
    public Optional<double[]> cartesian(Datum value) {
        return Optional.of(embed(FloatVectors.of(value)));
    }

    @Override
    double referenceDistance(VectorPoint query, float[] object, SparseDifference scratch) {
        double[] from = query.embedded();
        double[] scaled = scratch.dense(object.length);
        double inverseNorm = scaleDown(object, scaled);
        double toVector = 0;
        double toOpposite = 0;
        for (int i = 0; i < object.length; i++) {
            double u = from[i];
            double v = scaled[i] * inverseNorm;
            toVector += (u - v) * (u - v);
            toOpposite += (u + v) * (u + v);
        }
        return angular
                ? 2 * StrictMath.atan2(StrictMath.sqrt(toVector), StrictMath.sqrt(toOpposite))
                : 2 * toVector / (toVector + toOpposite);
    }

    @Override
    double[] embed(float[] vector) {
        double[] unit = new double[vector.length];
        double inverseNorm = scaleDown(vector, unit);
        for (int i = 0; i < vector.length; i++) {
            unit[i] *= inverseNorm;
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

    /**
     * Divides a vector by its largest component, which gives all its multiples exactly the same unit vector, and returns the
     * inverse of the result's norm. The division has a loop of its own, so that the JIT vectorises it.
     */
    private static double scaleDown(float[] vector, double[] scaled) {
        double largest = largest(vector);
        for (int i = 0; i < vector.length; i++) {
            scaled[i] = vector[i];
        }
        for (int i = 0; i < vector.length; i++) {
            scaled[i] /= largest;
        }
        double sum = 0;
        for (int i = 0; i < vector.length; i++) {
            sum += scaled[i] * scaled[i];
        }
        return 1 / StrictMath.sqrt(sum);
    }
}
