package io.almagest.index.kernel;

import io.almagest.index.memory.Int32Slice;
import java.util.SplittableRandom;

/** Longs that sort as a float does, with a number in their low half. K-d trees are split by them. */
public final class SortKeys {
    private SortKeys() {}

    public static long of(float value, int number) {
        int bits = Float.floatToRawIntBits(value);
        return (long) (bits < 0 ? bits ^ Integer.MAX_VALUE : bits) << 32 | number;
    }

    /**
     * Quickselect on a range of distinct keys: puts the one of this rank in its place, with all the lesser ones before it.
     * Key i is the long at position 2i.
     */
    public static void select(Int32Slice keys, int from, int to, int rank) {
        SplittableRandom random = new SplittableRandom(rank);
        for (int low = from, end = to; end - low > 1; ) {
            int place = partition(keys, low, end, random.nextInt(low, end));
            end = rank <= place ? place : end;
            low = rank >= place ? place + 1 : low;
        }
    }

    /** Lomuto's partition, with no branch to mispredict. Returns where the pivot ends up. */
    private static int partition(Int32Slice keys, int from, int to, int pivotAt) {
        long pivot = keys.getLong(2 * pivotAt);
        keys.putLong(2 * pivotAt, keys.getLong(2 * (to - 1)));
        int less = from;
        for (int i = from; i < to - 1; i++) {
            long key = keys.getLong(2 * i);
            keys.putLong(2 * i, keys.getLong(2 * less));
            keys.putLong(2 * less, key);
            less += key < pivot ? 1 : 0;
        }
        keys.putLong(2 * (to - 1), keys.getLong(2 * less));
        keys.putLong(2 * less, pivot);
        return less;
    }
}
