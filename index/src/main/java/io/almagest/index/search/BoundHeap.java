package io.almagest.index.search;

import java.util.Arrays;

/**
 * A binary heap of numbers by lower bound, least first. An entry is one long, the top half of its bound above its
 * number. Those that no bound separates from the query come before all others, the least remote first.
 */
final class BoundHeap {
    private static final long PRIORITY = 0xFFFF_FFFF_0000_0000L;

    private long[] heap = new long[128];
    private int size;

    /** Dropping the low bits of a positive double rounds it down, so it remains a lower bound. */
    void addBounded(int number, double bound) {
        add((Double.doubleToRawLongBits(bound) & PRIORITY) | Integer.toUnsignedLong(number));
    }

    void addUnbounded(int number, double remoteness) {
        add(Long.MIN_VALUE | (Double.doubleToRawLongBits(remoteness) & PRIORITY) | Integer.toUnsignedLong(number));
    }

    private void add(long entry) {
        if (size == heap.length) {
            heap = Arrays.copyOf(heap, 4 * size);
        }
        rise(size++, entry);
    }

    int size() {
        return size;
    }

    /** Whether anything that is left may be within reach. */
    boolean hasWithin(double reach) {
        return size > 0 && leastBound() <= reach;
    }

    /** A lower bound on everything that is left. */
    double leastBound() {
        return size == 0 ? Double.POSITIVE_INFINITY : boundAt(0);
    }

    /** The entries are in no order but that the least is at 0. */
    double boundAt(int position) {
        return heap[position] < 0 ? 0 : Double.longBitsToDouble(heap[position] & PRIORITY);
    }

    int numberAt(int position) {
        return (int) heap[position];
    }

    /** The hole sinks to a leaf without a branch to mispredict, and the last entry rises from there. */
    int take() {
        int number = numberAt(0);
        long last = heap[--size];
        int hole = 0;
        for (int child = 1; child < size; child = 2 * hole + 1) {
            child += heap[child + 1] < heap[child] ? 1 : 0;
            heap[hole] = heap[child];
            hole = child;
        }
        rise(hole, last);
        return number;
    }

    private void rise(int position, long entry) {
        for (; position > 0 && heap[(position - 1) / 2] > entry; position = (position - 1) / 2) {
            heap[position] = heap[(position - 1) / 2];
        }
        heap[position] = entry;
    }
}
