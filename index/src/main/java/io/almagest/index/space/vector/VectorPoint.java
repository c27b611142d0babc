package io.almagest.index.space.vector;

import io.almagest.index.space.Point;

/** A vector as stored, with its coordinates in the Euclidean embedding. */
@SuppressWarnings("ArrayRecordComponent")
record VectorPoint(float[] values, double[] embedded, double absoluteError) implements Point {
    /** The ideal distance is that between the embeddings as computed, so only the reference distance strays from it. */
    @Override
    public double indexError() {
        return 0;
    }

    /**
     * The embedding in floats. Clamping to the float range moves no two points farther apart, so a distance between
     * these stays a lower bound.
     */
    float[] floatEmbedding() {
        float[] floatEmbedding = new float[embedded.length];
        for (int i = 0; i < embedded.length; i++) {
            floatEmbedding[i] = (float) Math.max(-Float.MAX_VALUE, Math.min(Float.MAX_VALUE, embedded[i]));
        }
        return floatEmbedding;
    }
}
