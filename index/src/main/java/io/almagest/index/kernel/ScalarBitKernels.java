package io.almagest.index.kernel;

import io.almagest.index.memory.Int32Slice;

/** The bit kernels in plain Java. */
final class ScalarBitKernels implements BitKernels {
    @Override
    public void add(KernelInput bitmaps, int[] starts, int[] planes) {
        Int32Slice words = bitmaps.slice;
        for (int word = 0; word < WORDS; word++) {
            int twosA = addTwo(planes, word, words.getInt(starts[0] + word), words.getInt(starts[1] + word));
            int twosB = addTwo(planes, word, words.getInt(starts[2] + word), words.getInt(starts[3] + word));
            int twosC = addTwo(planes, word, words.getInt(starts[4] + word), words.getInt(starts[5] + word));
            int twosD = addTwo(planes, word, words.getInt(starts[6] + word), words.getInt(starts[7] + word));
            int foursA = addTwo(planes, WORDS + word, twosA, twosB);
            int foursB = addTwo(planes, WORDS + word, twosC, twosD);
            int carry = addTwo(planes, 2 * WORDS + word, foursA, foursB);
            for (int at = MIN_PLANES * WORDS + word; at < planes.length; at += WORDS) {
                carry = addTwo(planes, at, carry, 0);
            }
        }
    }

    /** A full adder on one word of a plane. Returns the carry. */
    private static int addTwo(int[] planes, int at, int a, int b) {
        int before = planes[at];
        planes[at] = before ^ a ^ b;
        return (a & b) | (before & (a ^ b));
    }

    @Override
    public boolean keepAtLeast(int[] planes, int least, int[] mask) {
        int any = 0;
        for (int word = 0; word < WORDS; word++) {
            mask[word] &= BitSlicedCounters.atLeast(planes, word, least);
            any |= mask[word];
        }
        return any != 0;
    }
}
