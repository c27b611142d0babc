package io.almagest.index.space.vector;

import io.almagest.index.space.Point;

/** A vector as stored, with its coordinates in the Euclidean space where it is indexed. */
@SuppressWarnings("ArrayRecordComponent")
record VectorPoint(float[] values, double[] embedded, double absoluteError) implements Point {}
