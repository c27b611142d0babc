package io.almagest.index.kernel;

import java.util.Arrays;

/**
 * Numbers at a byte each, four to an int. With n ints, number b·n + i is a step times the i-th int, shifted to bring
 * byte b to the top. The bytes below it are not masked off, which saves the kernels an instruction; packing allows
 * for them.
 */
public final class PackedBytes {
    private static final double TOP_BYTE = 0x1p24;

    private PackedBytes() {}

    /** A step that fits these numbers, with a code to spare for the bytes below. */
    public static float stepFor(double[] numbers) {
        double largest = 0;
        for (double number : numbers) {
            double size = Math.abs(number);
            largest = size > largest ? size : largest;
        }
        return stepFor(largest);
    }

    public static float stepFor(double largest) {
        return Math.max(Float.MIN_NORMAL, (float) (largest / 126 / TOP_BYTE));
    }

    /** Packs the numbers into a quarter as many words, and leaves in their place what each has lost. */
    public static void pack(double[] numbers, float step, int[] words, int offset) {
        int count = numbers.length / 4;
        double codesPerUnit = 1 / (step * TOP_BYTE);
        Arrays.fill(words, offset, offset + count, 0);
        for (int b = 0; b < 4; b++) {
            int shift = 24 - 8 * b;
            for (int i = 0; i < count; i++) {
                double below = (words[offset + i] << shift) / TOP_BYTE;
                int code = (int) Math.rint(numbers[b * count + i] * codesPerUnit - below);
                words[offset + i] |= (code & 0xFF) << (8 * b);
                numbers[b * count + i] -= (double) step * (float) (words[offset + i] << shift);
            }
        }
    }

    /** How much farther a kernel may move a vector of this length, by rounding each number once more. */
    public static double decodingError(float step, int length) {
        return 0x1p-23 * (step * TOP_BYTE * 128) * Math.sqrt(length);
    }
}
