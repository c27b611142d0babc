package io.almagest.index.kernel;

import static io.almagest.index.kernel.BitKernels.WORDS;

import java.util.Arrays;

/** {@link #COUNT} counters, stored as the planes of {@link BitKernels}. For one thread. */
public final class BitSlicedCounters {
    public static final int COUNT = WORDS * Integer.SIZE;

    private final int[] planes;

    /** No counter may ever exceed {@code most}. */
    public BitSlicedCounters(int most) {
        int bits = Integer.SIZE - Integer.numberOfLeadingZeros(most);
        this.planes = new int[Math.max(BitKernels.MIN_PLANES, bits) * WORDS];
    }

    public static int bitCount(int[] bitmap) {
        int count = 0;
        for (int bits : bitmap) {
            count += Integer.bitCount(bits);
        }
        return count;
    }

    public void clear() {
        Arrays.fill(planes, 0);
    }

    /** Adds the {@link BitKernels#ADDENDS} bitmaps at these positions. */
    public void add(KernelInput bitmaps, int[] starts) {
        BitKernels.INSTANCE.add(bitmaps, starts, planes);
    }

    public void increment(int counter) {
        int carry = 1 << counter;
        for (int at = counter / Integer.SIZE; carry != 0; at += WORDS) {
            int before = planes[at];
            planes[at] = before ^ carry;
            carry &= before;
        }
    }

    public int get(int counter) {
        int count = 0;
        for (int at = planes.length - WORDS + counter / Integer.SIZE; at >= 0; at -= WORDS) {
            count = 2 * count + ((planes[at] >> counter) & 1);
        }
        return count;
    }

    /** Clears the bits of {@code mask} whose counters are below {@code least}, and returns whether any is left. */
    public boolean keepAtLeast(int least, int[] mask) {
        return BitKernels.INSTANCE.keepAtLeast(planes, Math.max(0, least), mask);
    }

    /** A bit for each of the 32 counters of a word that is at least {@code least}. */
    public int atLeast(int word, int least) {
        return atLeast(planes, word, Math.max(0, least));
    }

    /** From the lowest bit up: where {@code least} has a one, a counter needs it too; elsewhere a one settles the matter. */
    static int atLeast(int[] planes, int word, int least) {
        int enough = -1;
        for (int at = word, rest = least; at < planes.length; at += WORDS, rest >>= 1) {
            enough = (enough & planes[at]) | ((enough | planes[at]) & ((rest & 1) - 1));
        }
        return enough;
    }
}
