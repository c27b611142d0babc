package io.almagest.index.space.vector;

import io.almagest.index.kernel.Kernels;
import io.almagest.index.kernel.PackedBytes;
import io.almagest.index.memory.Int32Slice;
import io.almagest.index.memory.SectionAllocator;
import io.almagest.index.space.PointStore;
import io.almagest.index.space.Rounding;

/**
 * Vectors at a byte a component, each with the distance by which that rounding moved it. A search waits on memory,
 * and most survivors of a bound can be ruled out from these with a quarter of the reading.
 *
 * <p>The sketch is the vectors' mean, then for each its step, its error and its bytes. An instance measures from one
 * query, on one thread.
 */
final class QuantizedVectors {
    /** Shorter vectors gain less than their padding costs. */
    private static final int LEAST_LENGTH = 48;

    private static final int HEADER = 2;

    private final Int32Slice sketch;
    private final int rowsStart;
    private final int[] row;
    private final float[] centredQuery;
    private final double centringError;

    QuantizedVectors(Int32Slice sketch, float[] query) {
        this.sketch = sketch;
        this.rowsStart = query.length;
        this.row = new int[HEADER + wordsFor(query.length)];
        this.centredQuery = new float[4 * wordsFor(query.length)];
        sketch.read(0, centredQuery, 0, query.length);
        for (int i = 0; i < query.length; i++) {
            centredQuery[i] = query[i] - centredQuery[i];
        }
        float square =
                Kernels.BEST.squaredDistance(centredQuery, new float[centredQuery.length], 0, Float.POSITIVE_INFINITY);
        this.centringError = 2 * Rounding.FLOAT_UNIT * Math.sqrt(square + Float.MIN_NORMAL);
    }

    /** By the triangle inequality through the rounded vector. Any overflow makes the limit infinite. */
    boolean isSurelyBeyond(int slot, double reach) {
        sketch.read(rowsStart + slot * row.length, row, 0, row.length);
        float limit =
                FloatVectors.greatestSquare(reach + centringError + Float.intBitsToFloat(row[1]), centredQuery.length);
        return Kernels.BEST.squaredDistance(centredQuery, row, HEADER, Float.intBitsToFloat(row[0]), limit) > limit;
    }

    int prefetch(int slot) {
        return sketch.prefetch(rowsStart + slot * row.length, row.length);
    }

    private static int wordsFor(int length) {
        return (length + 63) / 64 * 16;
    }

    /** Sketches the {@code length} floats at {@code offset} in each record. */
    static void encode(PointStore store, int offset, int length, SectionAllocator allocator) {
        if (length < LEAST_LENGTH) {
            allocator.allocate(0);
            return;
        }
        float[] vector = new float[length];
        double[] sums = new double[length];
        for (int slot = 0; slot < store.size(); slot++) {
            store.records().read(store.start(slot) + offset, vector, 0, length);
            for (int i = 0; i < length; i++) {
                sums[i] += vector[i];
            }
        }
        float[] mean = new float[length];
        for (int i = 0; i < length; i++) {
            mean[i] = (float) (sums[i] / store.size());
        }
        int[] row = new int[HEADER + wordsFor(length)];
        Int32Slice sketch = allocator.allocate(length + store.size() * row.length);
        sketch.write(0, mean);
        double[] centred = new double[4 * wordsFor(length)];
        for (int slot = 0; slot < store.size(); slot++) {
            store.records().read(store.start(slot) + offset, vector, 0, length);
            for (int i = 0; i < length; i++) {
                centred[i] = (double) vector[i] - mean[i];
            }
            encodeRow(centred, row);
            sketch.write(length + slot * row.length, row);
        }
    }

    private static void encodeRow(double[] centred, int[] row) {
        float step = PackedBytes.stepFor(centred);
        double[] errors = centred.clone();
        PackedBytes.pack(errors, step, row, HEADER);
        double moved = Math.sqrt(Kernels.BEST.dot(errors, errors)) + PackedBytes.decodingError(step, centred.length);
        row[0] = Float.floatToRawIntBits(step);
        row[1] = Float.floatToRawIntBits(Rounding.floatAbove(moved));
    }
}
