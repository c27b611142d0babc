package io.almagest.index.overlap;

import io.almagest.index.memory.Int32Slice;
import io.almagest.index.memory.SectionAllocator;
import java.util.Arrays;
import java.util.Iterator;
import java.util.function.IntUnaryOperator;
import java.util.stream.IntStream;

/**
 * A segment's objects by ascending size. An object's place in this order is its <em>rank</em>. The sections are the slot of
 * each rank; the distinct sizes; and the rank that follows the last object of each. For one thread.
 */
public final class SizeOrder {
    private final Int32Slice slots;
    private final Int32Slice sizes;
    private final Int32Slice ends;

    // The size that was looked up last, and the ranks that have it.
    private int lastSize;
    private int lastFrom;
    private int lastTo;

    private SizeOrder(Int32Slice slots, Int32Slice sizes, Int32Slice ends) {
        this.slots = slots;
        this.sizes = sizes;
        this.ends = ends;
    }

    public static SizeOrder write(int count, IntUnaryOperator sizeOfSlot, SectionAllocator allocator) {
        long[] keys = new long[count];
        Arrays.setAll(keys, slot -> (long) sizeOfSlot.applyAsInt(slot) << Integer.SIZE | slot);
        Arrays.sort(keys);
        int[] runEnds = IntStream.rangeClosed(1, count)
                .filter(end -> end == count || keys[end] >> Integer.SIZE != keys[end - 1] >> Integer.SIZE)
                .toArray();
        SizeOrder order = new SizeOrder(
                allocator.allocate(count), allocator.allocate(runEnds.length), allocator.allocate(runEnds.length));
        order.slots.write(0, Arrays.stream(keys).mapToInt(key -> (int) key).toArray());
        order.sizes.write(
                0,
                Arrays.stream(runEnds)
                        .map(end -> (int) (keys[end - 1] >> Integer.SIZE))
                        .toArray());
        order.ends.write(0, runEnds);
        return order;
    }

    public static SizeOrder read(Iterator<Int32Slice> sections) {
        return new SizeOrder(sections.next(), sections.next(), sections.next());
    }

    int count() {
        return slots.count();
    }

    int slot(int rank) {
        return slots.getInt(rank);
    }

    int size(int rank) {
        if (rank < lastFrom || rank >= lastTo) {
            int run = ends.firstAtLeast(0, ends.count(), rank + 1);
            lastSize = sizes.getInt(run);
            lastFrom = startOf(run);
            lastTo = ends.getInt(run);
        }
        return lastSize;
    }

    /** How many objects are smaller than this. */
    int countBelow(int size) {
        return startOf(sizes.firstAtLeast(0, sizes.count(), size));
    }

    private int startOf(int run) {
        return run == 0 ? 0 : ends.getInt(run - 1);
    }
}
