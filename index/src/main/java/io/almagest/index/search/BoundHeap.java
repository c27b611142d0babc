package io.almagest.index.search;

import java.util.Arrays;

/**
 * A binary min-heap of node or object numbers by lower bound. An entry is one long: the high 32 bits of the bound,
 * and then the number. Entries whose bound is 0 come before all others, in order of their estimated distance.
 */
final class BoundHeap {
    private static final long PRIORITY = 0xFFFF_FFFF_0000_0000L;

    private static final long[] EMPTY = {};

    private long[] heap = EMPTY;
    private int size;

    /** Dropping the low bits of a positive double rounds it down, so it remains a lower bound. */
    void addBounded(int number, double bound) {
        add((Double.doubleToRawLongBits(bound) & PRIORITY) | Integer.toUnsignedLong(number));
    }

    void addWithZeroBound(int number, double centreDistance) {
        add(Long.MIN_VALUE | (Double.doubleToRawLongBits(centreDistance) & PRIORITY) | Integer.toUnsignedLong(number));
    }

    private void add(long entry) {
        if (size == heap.length) {
            heap = Arrays.copyOf(heap, Math.max(128, 4 * size));
        }
        rise(size++, entry);
    }

    int size() {
        return size;
    }

    /** Whether anything that is left may be within the radius. */
    boolean hasWithin(double radius) {
        return size > 0 && leastBound() <= radius;
    }

    /** A lower bound on everything that is left. */
    double leastBound() {
        return size == 0 ? Double.POSITIVE_INFINITY : boundAt(0);
    }

    /** Positions are in heap order, with the least bound at 0. */
    double boundAt(int position) {
        return heap[position] < 0 ? 0 : Double.longBitsToDouble(heap[position] & PRIORITY);
    }

    int numberAt(int position) {
        return (int) heap[position];
    }

    /** Removes the least entry, bottom-up: the hole sinks to a leaf with no unpredictable branch, and the last entry rises from there. */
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
