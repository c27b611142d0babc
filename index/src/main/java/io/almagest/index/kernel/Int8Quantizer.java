package io.almagest.index.kernel;

import java.util.Arrays;

/**
 * 8-bit scalar quantization, with four codes packed in each int. With n ints, number b·n + i decodes as the step times
 * the i-th int, shifted to bring byte b to the top. The bytes below b are not masked off, which saves the kernels an
 * instruction; {@link #pack} compensates for them.
 */
public final class Int8Quantizer {
    private static final double TOP_BYTE = 0x1p24;

    private Int8Quantizer() {}

    /** The quantization step for these numbers. It leaves one code spare, to compensate for the unmasked bytes. */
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

    /** Quantizes the numbers into a quarter as many ints, and overwrites each number with its quantization error. */
    public static void pack(double[] numbers, float step, int[] ints, int offset) {
        int count = numbers.length / 4;
        double codesPerUnit = 1 / (step * TOP_BYTE);
        Arrays.fill(ints, offset, offset + count, 0);
        for (int b = 0; b < 4; b++) {
            int shift = 24 - 8 * b;
            for (int i = 0; i < count; i++) {
                double below = (ints[offset + i] << shift) / TOP_BYTE;
                int code = (int) Math.rint(numbers[b * count + i] * codesPerUnit - below);
                ints[offset + i] |= (code & 0xFF) << (8 * b);
                numbers[b * count + i] -= (double) step * (float) (ints[offset + i] << shift);
            }
        }
    }

    /** Bounds how far a kernel's float decoding, one more rounding of each number, moves a vector of this length. */
    public static double decodingError(float step, int length) {
        return 0x1p-23 * (step * TOP_BYTE * 128) * Math.sqrt(length);
    }
}
