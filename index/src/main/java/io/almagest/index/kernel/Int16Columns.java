package io.almagest.index.kernel;

/**
 * A column of 64 numbers from 0 to 1, quantized to 16 bits. Int i holds number i in its low half, and number 32 + i in its
 * high half. {@link BlockKernels#widen} decodes it exactly.
 */
public final class Int16Columns {

    /** The ints of a column. */
    public static final int LENGTH = BlockKernels.BLOCK / 2;

    /** What a code of 1 stands for. No number is moved by more than this. */
    public static final float STEP = 0x1p-16f;

    private Int16Columns() {}

    /** Quantizes a column into {@code packed}, and returns that. */
    public static int[] pack(float[] column, int[] packed) {
        for (int i = 0; i < LENGTH; i++) {
            packed[i] = code(column[i]) | code(column[LENGTH + i]) << Short.SIZE;
        }
        return packed;
    }

    private static int code(float number) {
        return Math.min(0xFFFF, (int) (number * (1 / STEP) + 0.5f));
    }
}
