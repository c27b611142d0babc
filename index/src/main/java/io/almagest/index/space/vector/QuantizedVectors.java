package io.almagest.index.space.vector;

import io.almagest.index.kernel.Int8Quantizer;
import io.almagest.index.kernel.KernelInput;
import io.almagest.index.kernel.Kernels;
import io.almagest.index.memory.Int32Slice;
import io.almagest.index.memory.SectionAllocator;
import io.almagest.index.space.PointStore;
import io.almagest.index.space.Rounding;
import java.util.Arrays;

/**
 * Vectors quantized to 8 bits a component, each with its quantization error: the distance by which that moved it. A
 * search is memory-bound, and most survivors of a bound can be rejected from these with a quarter of the reads.
 *
 * <p>The sketch is the vectors' centre, and then each vector's step, error and codes. An instance computes from one
 * query, on one thread.
 */
final class QuantizedVectors {
    /** Shorter vectors gain less than their padding costs. */
    private static final int MIN_DIMENSION = 48;

    private static final int CENTRE_SAMPLE = 127;
    private static final int HEADER = 2;

    private final Int32Slice sketch;
    private final int rowsStart;
    private final KernelInput input;
    private final int rowLength;
    private final float[] centredQuery;
    private final double centringError;
    private int[] starts = {};

    QuantizedVectors(Int32Slice sketch, float[] query) {
        this.sketch = sketch;
        this.input = new KernelInput(sketch);
        this.rowsStart = query.length;
        this.rowLength = HEADER + intsFor(query.length);
        this.centredQuery = new float[4 * intsFor(query.length)];
        sketch.read(0, centredQuery, 0, query.length);
        for (int i = 0; i < query.length; i++) {
            centredQuery[i] = query[i] - centredQuery[i];
        }
        float square = Kernels.INSTANCE.squaredDistance(
                centredQuery, new float[centredQuery.length], 0, Float.POSITIVE_INFINITY);
        this.centringError = 2 * Rounding.FLOAT_UNIT * Math.sqrt(square + Float.MIN_NORMAL);
    }

    /**
     * Returns about the distance to a vector, to within {@link #errorOf}; or infinity if it is certainly beyond the radius, by the
     * triangle inequality through its quantized form. An overflow gives NaN.
     */
    double distance(int slot, double pruningRadius) {
        int start = rowsStart + slot * rowLength;
        float limit = FloatVectors.maxComputedSquare(
                pruningRadius + centringError + sketch.getFloat(start + 1), centredQuery.length);
        float square = Kernels.INSTANCE.quantizedSquaredDistance(
                centredQuery, input, start + HEADER, sketch.getFloat(start), limit);
        return square > limit ? Double.POSITIVE_INFINITY : Float.isFinite(square) ? Math.sqrt(square) : Double.NaN;
    }

    /** The errors of quantizing and centring; that of the kernel's n + 2 roundings, doubled; and more than underflow can lose. */
    double errorOf(int slot, double distance) {
        return sketch.getFloat(rowsStart + slot * rowLength + 1)
                + centringError
                + (centredQuery.length + 2) * Rounding.FLOAT_UNIT * distance
                + 0x1p-60;
    }

    int prefetch(int slot) {
        return sketch.prefetch(rowsStart + slot * rowLength, rowLength);
    }

    int prefetch(int[] slots, int count) {
        starts = count <= starts.length ? starts : new int[slots.length];
        for (int i = 0; i < count; i++) {
            starts[i] = rowsStart + slots[i] * rowLength;
        }
        return sketch.prefetch(starts, count, rowLength);
    }

    private static int intsFor(int length) {
        return (length + 63) / 64 * 16;
    }

    /** Quantizes the {@code length} floats at {@code offset} in each record. */
    static void encode(PointStore store, int offset, int length, SectionAllocator allocator) {
        if (length < MIN_DIMENSION) {
            allocator.allocate(0);
            return;
        }
        float[] centre = centreOf(store, offset, length);
        int rowLength = HEADER + intsFor(length);
        Int32Slice sketch = allocator.allocate(length + (long) store.size() * rowLength);
        sketch.write(0, centre);
        allocator.workspace().forRanges(store.size(), store.grain(), (from, to) -> {
            float[] vector = new float[length];
            double[] centred = new double[4 * intsFor(length)];
            int[] row = new int[rowLength];
            for (int slot = from; slot < to; slot++) {
                store.records().read(store.start(slot) + offset, vector, 0, length);
                for (int i = 0; i < length; i++) {
                    centred[i] = (double) vector[i] - centre[i];
                }
                encodeRow(centred, row);
                sketch.write(length + slot * rowLength, row);
            }
        });
    }

    /** The median of each component in a sample. Unlike a mean, no outlier can drag it away from all the other vectors. */
    private static float[] centreOf(PointStore store, int offset, int length) {
        float[] centre = new float[length];
        float[] sample = new float[Math.min(store.size(), CENTRE_SAMPLE)];
        for (int i = 0; i < length; i++) {
            for (int drawn = 0; drawn < sample.length; drawn++) {
                int slot = (int) ((long) drawn * store.size() / sample.length);
                sample[drawn] = store.records().getFloat(store.start(slot) + offset + i);
            }
            Arrays.sort(sample);
            centre[i] = sample[sample.length / 2];
        }
        return centre;
    }

    private static void encodeRow(double[] centred, int[] row) {
        float step = Int8Quantizer.stepFor(centred);
        double[] errors = centred.clone();
        Int8Quantizer.pack(errors, step, row, HEADER);
        double quantizationError =
                Math.sqrt(Kernels.INSTANCE.dot(errors, errors)) + Int8Quantizer.decodingError(step, centred.length);
        row[0] = Float.floatToRawIntBits(step);
        row[1] = Float.floatToRawIntBits(Rounding.floatAbove(quantizationError));
    }
}
