package io.almagest.index.space.vector;

import io.almagest.index.space.Point;

/** A vector as stored, with its coordinates in the space where it is indexed. */
@SuppressWarnings("ArrayRecordComponent")
record VectorPoint(float[] values, double[] embedded, double absoluteError) implements Point {
    /** Clamping to the float range brings no two points farther apart, so a filter on these stays a lower bound. */
    float[] narrowed() {
        float[] narrowed = new float[embedded.length];
        for (int i = 0; i < embedded.length; i++) {
            narrowed[i] = (float) Math.max(-Float.MAX_VALUE, Math.min(Float.MAX_VALUE, embedded[i]));
        }
        return narrowed;
    }
}
