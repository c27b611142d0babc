package io.almagest.index.kernel;

/**
 * One layer of a block's simplex coordinates, quantized to 8 bits in one array of ints: for each of 64 objects, up to
 * 15 coordinates and then a residual, the length of the coordinates that later layers hold. An object's value in a
 * column is the column's centre plus an offset in {@link Int8Quantizer}. The array holds the centres, each object's
 * squared offset over the coordinates, the quantization step, the {@link #slack}, and the offsets.
 *
 * <p>With y the query minus the centres and x an object's offsets, the kernels compute |y − x|² as |y|² + |x|² − 2y·x,
 * at half the multiplications. That errs by some 20 roundings of (|y| + |x|)², so |y|² and |x|² are shrunk by more than
 * twice as many, and the result is never too large.
 */
public final class QuantizedBlock {
    public static final int MAX_COLUMNS = 16;

    static final int INTS_PER_COLUMN = BlockKernels.BLOCK / 4;
    static final int NORMS = MAX_COLUMNS;
    static final float SHRINK = 1 - 0x1p-18f;

    private static final int STEP = NORMS + BlockKernels.BLOCK;
    private static final int SLACK = STEP + 1;
    static final int CODES = SLACK + 1;

    private QuantizedBlock() {}

    public static int sizeInInts(int columns) {
        return CODES + columns * INTS_PER_COLUMN;
    }

    /** Quantizes columns of offsets from these centres, and overwrites each offset with its quantization error. */
    public static int[] pack(float[] centres, double[][] offsets, float step) {
        int[] quantized = new int[sizeInInts(centres.length)];
        double[] norms = new double[BlockKernels.BLOCK];
        quantized[STEP] = Float.floatToRawIntBits(step);
        for (int c = 0; c < centres.length; c++) {
            quantized[c] = Float.floatToRawIntBits(centres[c]);
            Int8Quantizer.pack(offsets[c], step, quantized, sizeInInts(c));
            for (int i = 0; c + 1 < centres.length && i < norms.length; i++) {
                double offset = (double) step * code(quantized, c, i);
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
    public static float slack(int[] quantized) {
        return Float.intBitsToFloat(quantized[SLACK]);
    }

    static float step(int[] quantized) {
        return Float.intBitsToFloat(quantized[STEP]);
    }

    static float centre(int[] quantized, int column) {
        return Float.intBitsToFloat(quantized[column]);
    }

    /** An object's offset, in steps. */
    static float code(int[] quantized, int column, int object) {
        return (float)
                (quantized[sizeInInts(column) + object % INTS_PER_COLUMN] << (24 - 8 * (object / INTS_PER_COLUMN)));
    }
}
