package io.almagest.index.term;

import io.almagest.index.memory.Int32Slice;
import io.almagest.index.memory.SectionAllocator;
import java.util.Iterator;
import java.util.function.IntUnaryOperator;

/** Lists of ints, concatenated, with the offset at which each starts. */
record Int32Lists(Int32Slice starts, Int32Slice values) {
    static Int32Lists allocate(int lists, IntUnaryOperator lengthOf, SectionAllocator allocator) {
        Int32Slice starts = allocator.allocate(lists + 1L);
        long total = 0;
        for (int list = 0; list < lists; list++) {
            total += lengthOf.applyAsInt(list);
            starts.putInt(list + 1, (int) total);
        }
        return new Int32Lists(starts, allocator.allocate(total));
    }

    static Int32Lists read(Iterator<Int32Slice> sections) {
        return new Int32Lists(sections.next(), sections.next());
    }

    int size() {
        return starts.count() - 1;
    }

    /** The offset of a list in {@link #values}, which is also where the previous list ends. */
    int start(int list) {
        return starts.getInt(list);
    }

    int[] get(int list) {
        int[] members = new int[start(list + 1) - start(list)];
        values.read(start(list), members, 0, members.length);
        return members;
    }

    long sizeInInts() {
        return (long) starts.count() + values.count();
    }
}
