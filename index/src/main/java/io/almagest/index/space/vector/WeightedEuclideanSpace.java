package io.almagest.index.space.vector;

import io.almagest.index.space.Rounding;
import java.util.Arrays;
import java.util.List;

/** √Σwᵢ(xᵢ − yᵢ)²: a quadratic form with a diagonal matrix. */
final class WeightedEuclideanSpace extends EuclideanEmbeddingSpace {
    private final double[] weights;
    private final double[] roots;
    private final List<String> notices;

    WeightedEuclideanSpace(String name, double[] weights, List<String> notices) {
        super(name);
        this.weights = weights;
        this.roots = Arrays.stream(weights).map(StrictMath::sqrt).toArray();
        this.notices = notices;
    }

    @Override
    public int dimension() {
        return weights.length;
    }

    @Override
    double referenceDistance(VectorPoint query, float[] object, SparseDifference scratch) {
        double sum = 0;
        for (int i = 0; i < object.length; i++) {
            double difference = (double) query.values()[i] - object[i];
            sum += weights[i] * (difference * difference);
        }
        return StrictMath.sqrt(sum);
    }

    @Override
    double[] embed(float[] vector) {
        double[] embedded = new double[vector.length];
        for (int i = 0; i < vector.length; i++) {
            embedded[i] = roots[i] * vector[i];
        }
        return embedded;
    }

    /**
     * Each coordinate is rounded twice, by the root and by the product, so the point moves by 2·DOUBLE_UNIT of its
     * length.
     */
    @Override
    double absoluteError(float[] vector) {
        return 4 * Rounding.DOUBLE_UNIT * SquareMatrix.scaledNorm(roots, vector) + SquareMatrix.UNDERFLOW;
    }

    @Override
    public List<String> notices() {
        return notices;
    }
}
