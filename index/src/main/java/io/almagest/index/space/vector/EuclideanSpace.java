package io.almagest.index.space.vector;

import io.almagest.index.space.Space;

/** √Σ(xᵢ − yᵢ)². */
public final class EuclideanSpace extends EmbeddedSpace {
    public EuclideanSpace(int dimension) {
        super("euclidean", dimension);
    }

    @Override
    public Space fixedTo(int dimension) {
        return dimension() == 0 ? new EuclideanSpace(dimension) : this;
    }

    @Override
    double referenceDistance(VectorPoint query, float[] object) {
        double[] from = query.embedded();
        double sum = 0;
        for (int i = 0; i < object.length; i++) {
            double difference = from[i] - object[i];
            sum += difference * difference;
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
    boolean embedsAsIs() {
        return true;
    }

    /** The embedding is exact, and squares of floats neither overflow nor underflow a double. */
    @Override
    double absoluteError(float[] vector) {
        return 0;
    }
}
