package io.almagest.index.overlap;

import io.almagest.index.memory.Int32Slice;
import io.almagest.index.memory.SectionAllocator;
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

    /** A counting sort. */
    public static SizeOrder write(int count, IntUnaryOperator sizeOfSlot, SectionAllocator allocator) {
        int greatest = IntStream.range(0, count).map(sizeOfSlot).max().orElseThrow();
        Int32Slice bySize = allocator.workspace().allocate(greatest + 1L);
        int distinct = 0;
        for (int slot = 0; slot < count; slot++) {
            distinct += bySize.add(sizeOfSlot.applyAsInt(slot), 1) == 1 ? 1 : 0;
        }
        SizeOrder order =
                new SizeOrder(allocator.allocate(count), allocator.allocate(distinct), allocator.allocate(distinct));
        for (int size = 0, run = 0, end = 0; size <= greatest; size++) {
            if (bySize.getInt(size) > 0) {
                end = bySize.add(size, end);
                order.sizes.putInt(run, size);
                order.ends.putInt(run++, end);
            }
        }
        for (int slot = count - 1; slot >= 0; slot--) {
            order.slots.putInt(bySize.add(sizeOfSlot.applyAsInt(slot), -1), slot);
        }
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
