package io.almagest.index.kernel;

/**
 * Up to 16 coordinates of a block's 64 objects, in one array of ints: a step, a slack, and for each coordinate its
 * centre and then the objects' offsets from it as {@link PackedBytes}.
 */
public final class Layer {
    public static final int MAX_COLUMNS = 16;
    static final int WORDS_PER_COLUMN = BlockKernels.BLOCK / 4;

    private static final int HEADER = 2;

    private Layer() {}

    public static int words(int columns) {
        return HEADER + columns * (1 + WORDS_PER_COLUMN);
    }

    /** Stores a column, and leaves in {@code offsets} what each object's has lost. */
    public static void putColumn(int[] layer, int column, float centre, double[] offsets, float step) {
        layer[0] = Float.floatToRawIntBits(step);
        layer[codes(column) - 1] = Float.floatToRawIntBits(centre);
        PackedBytes.pack(offsets, step, layer, codes(column));
    }

    public static void putSlack(int[] layer, float slack) {
        layer[1] = Float.floatToRawIntBits(slack);
    }

    /** How far any object may be from where this layer and those before it put it. */
    public static float slack(int[] layer) {
        return Float.intBitsToFloat(layer[1]);
    }

    static float step(int[] layer) {
        return Float.intBitsToFloat(layer[0]);
    }

    static float centre(int[] layer, int column) {
        return Float.intBitsToFloat(layer[codes(column) - 1]);
    }

    static int codes(int column) {
        return words(column) + 1;
    }

    static float offsetOf(int[] layer, int column, int object) {
        int word = layer[codes(column) + object % WORDS_PER_COLUMN];
        return step(layer) * (float) (word << (24 - 8 * (object / WORDS_PER_COLUMN)));
    }
}
