package io.almagest.index.kernel;

import java.util.SplittableRandom;

/** Longs that sort as a float does, with a number in their low half. K-d trees are split by them. */
public final class SortKeys {
    private SortKeys() {}

    public static long of(float value, int number) {
        int bits = Float.floatToRawIntBits(value);
        return (long) (bits < 0 ? bits ^ Integer.MAX_VALUE : bits) << 32 | number;
    }

    /** Quickselect on a range of distinct keys: puts the one of this rank in its place, with all the lesser ones before it. */
    public static void select(long[] keys, int from, int to, int rank) {
        SplittableRandom random = new SplittableRandom(rank);
        for (int low = from, high = to - 1; low < high; ) {
            long pivot = keys[random.nextInt(low, high + 1)];
            int i = low;
            int j = high;
            while (i <= j) {
                if (keys[i] < pivot) {
                    i++;
                } else if (keys[j] > pivot) {
                    j--;
                } else {
                    long key = keys[i];
                    keys[i++] = keys[j];
                    keys[j--] = key;
                }
            }
            high = rank <= j ? j : high;
            low = rank > j ? (rank >= i ? i : high) : low;
        }
    }
}
