package io.almagest.index.search;

/**
 * The blocks still to visit, least bound first. Those that no bound separates from the query come before all others,
 * the least remote first, so that the radius shrinks early.
 *
 * <p>An entry is one long, its priority above its block's number, in a binary heap that is built in linear time: most
 * blocks are never taken out.
 */
final class BlockQueue {
    private static final long PRIORITY = 0xFFFF_FFFF_0000_0000L;

    private final long[] heap;
    private int size;

    BlockQueue(int capacity) {
        this.heap = new long[capacity];
    }

    /** Dropping the low bits of a positive double rounds it down, so it remains a lower bound. */
    void addBounded(int block, double bound) {
        heap[size++] = (Double.doubleToRawLongBits(bound) & PRIORITY) | block;
    }

    void addUnbounded(int block, double remoteness) {
        heap[size++] = Long.MIN_VALUE | (Double.doubleToRawLongBits(remoteness) & PRIORITY) | block;
    }

    /** Call once, after adding and before taking. */
    void order() {
        for (int parent = size / 2 - 1; parent >= 0; parent--) {
            sink(parent, heap[parent]);
        }
    }

    boolean isEmpty() {
        return size == 0;
    }

    /** A lower bound on every block that is left. */
    double leastBound() {
        return heap[0] < 0 ? 0 : Double.longBitsToDouble(heap[0] & PRIORITY);
    }

    int take() {
        int block = (int) heap[0];
        sink(0, heap[--size]);
        return block;
    }

    private void sink(int position, long entry) {
        for (int child = 2 * position + 1; child < size; child = 2 * position + 1) {
            if (child + 1 < size && heap[child + 1] < heap[child]) {
                child++;
            }
            if (entry <= heap[child]) {
                break;
            }
            heap[position] = heap[child];
            position = child;
        }
        heap[position] = entry;
    }
}
