package io.almagest.index.kernel;

/**
 * Up to 15 coordinates of a block's 64 objects and then a residual, in one array of ints. An object's value in a column
 * is the column's centre plus an offset in {@link PackedBytes}. The array holds the centres, each object's squared
 * offset over the coordinates, the step, a slack, and the offsets.
 *
 * <p>With y the query less the centres and x an object's offsets, the kernels compute |y − x|² as |y|² + |x|² − 2y·x,
 * at half the multiplications. That errs by some 20 roundings of (|y| + |x|)², so |y|² and |x|² are shrunk by more than
 * twice as many, and the result is never too large.
 */
public final class QuantizedBlock {
    public static final int MAX_COLUMNS = 16;

    static final int WORDS_PER_COLUMN = BlockKernels.BLOCK / 4;
    static final int NORMS = MAX_COLUMNS;
    static final float SHRINK = 1 - 0x1p-18f;

    private static final int STEP = NORMS + BlockKernels.BLOCK;
    private static final int SLACK = STEP + 1;
    static final int CODES = SLACK + 1;

    private QuantizedBlock() {}

    public static int words(int columns) {
        return CODES + columns * WORDS_PER_COLUMN;
    }

    /** Packs columns of offsets from these centres, and leaves in their place what each has lost. */
    public static int[] pack(float[] centres, double[][] offsets, float step) {
        int[] layer = new int[words(centres.length)];
        double[] norms = new double[BlockKernels.BLOCK];
        layer[STEP] = Float.floatToRawIntBits(step);
        for (int c = 0; c < centres.length; c++) {
            layer[c] = Float.floatToRawIntBits(centres[c]);
            PackedBytes.pack(offsets[c], step, layer, words(c));
            for (int i = 0; c + 1 < centres.length && i < norms.length; i++) {
                double offset = (double) step * code(layer, c, i);
                norms[i] += offset * offset;
            }
        }
        for (int i = 0; i < norms.length; i++) {
            layer[NORMS + i] = Float.floatToRawIntBits((float) (norms[i] * SHRINK));
        }
        return layer;
    }

    public static void putSlack(int[] layer, float slack) {
        layer[SLACK] = Float.floatToRawIntBits(slack);
    }

    /** How far any object may be from where this layer and those before it put it. */
    public static float slack(int[] layer) {
        return Float.intBitsToFloat(layer[SLACK]);
    }

    static float step(int[] layer) {
        return Float.intBitsToFloat(layer[STEP]);
    }

    static float centre(int[] layer, int column) {
        return Float.intBitsToFloat(layer[column]);
    }

    /** An object's offset, in steps. */
    static float code(int[] layer, int column, int object) {
        return (float) (layer[words(column) + object % WORDS_PER_COLUMN] << (24 - 8 * (object / WORDS_PER_COLUMN)));
    }
}
