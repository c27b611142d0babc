package io.almagest.index.memory;

/** Hands out the sections of a segment, zeroed, in the order in which they will be read back. */
public interface SectionAllocator {

    Int32Slice allocate(int count);
}
