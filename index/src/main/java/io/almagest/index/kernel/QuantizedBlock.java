package io.almagest.index.kernel;

/**
 * One layer of a block's simplex coordinates, quantized to 8 bits in a run of ints: for each of 64 objects, up to
 * 31 coordinates and then a residual, the length of the coordinates that later layers hold. An object's value in a
 * column is the column's centre plus an offset in {@link Int8Quantizer}. The run holds each object's squared
 * offset over the coordinates, the quantization step, the {@link #slack}, the centres padded to whole vectors, and the offsets.
 *
 * <p>With y the query minus the centres and x an object's offsets, the kernels compute |y − x|² as |y|² + |x|² − 2y·x,
 * at half the multiplications. That errs by some 40 roundings of (|y| + |x|)², so |y|² and |x|² are shrunk by more than
 * twice as many, and the result is never too large.
 */
public final class QuantizedBlock {
    public static final int MAX_COLUMNS = 32;

    static final int INTS_PER_COLUMN = BlockKernels.BLOCK / 4;
    static final float SHRINK = 1 - 0x1p-17f;
    static final int NORMS = 0;

    private static final int STEP = NORMS + BlockKernels.BLOCK;
    private static final int SLACK = STEP + 1;
    static final int CENTRES = SLACK + 1;

    private QuantizedBlock() {}

    public static int sizeInInts(int columns) {
        return codes(columns) + columns * INTS_PER_COLUMN;
    }

    /** A number of columns, rounded up to fill the widest vectors. */
    public static int padded(int columns) {
        return (columns + 15) & -16;
    }

    /** Where the first column's offsets start. */
    static int codes(int columns) {
        return CENTRES + padded(columns);
    }

    /** Quantizes columns of offsets from these centres, and overwrites each offset with its quantization error. */
    public static int[] pack(float[] centres, double[][] offsets, float step) {
        int[] quantized = new int[sizeInInts(centres.length)];
        double[] norms = new double[BlockKernels.BLOCK];
        quantized[STEP] = Float.floatToRawIntBits(step);
        for (int c = 0; c < centres.length; c++) {
            quantized[CENTRES + c] = Float.floatToRawIntBits(centres[c]);
            Int8Quantizer.pack(offsets[c], step, quantized, codes(centres.length) + c * INTS_PER_COLUMN);
            for (int i = 0; c + 1 < centres.length && i < norms.length; i++) {
                double offset = (double) step * unpack(quantized[position(centres.length, c, i)], i);
                norms[i] += offset * offset;
            }
        }
        for (int i = 0; i < norms.length; i++) {
            quantized[NORMS + i] = Float.floatToRawIntBits((float) (norms[i] * SHRINK));
        }
        return quantized;
    }

    public static void putSlack(int[] quantized, float slack) {
        quantized[SLACK] = Float.floatToRawIntBits(slack);
    }

    /** Bounds how far any object is from the position that this layer and the earlier ones give it. */
    public static float slack(KernelInput table, int start) {
        return table.slice.getFloat(start + SLACK);
    }

    static float step(KernelInput table, int start) {
        return table.slice.getFloat(start + STEP);
    }

    static float centre(KernelInput table, int start, int column) {
        return table.slice.getFloat(start + CENTRES + column);
    }

    /** An object's offset, in steps. */
    static float code(KernelInput table, int start, int columns, int column, int object) {
        return unpack(table.slice.getInt(start + position(columns, column, object)), object);
    }

    private static int position(int columns, int column, int object) {
        return codes(columns) + column * INTS_PER_COLUMN + object % INTS_PER_COLUMN;
    }

    private static float unpack(int packed, int object) {
        return (float) (packed << (24 - 8 * (object / INTS_PER_COLUMN)));
    }
}
