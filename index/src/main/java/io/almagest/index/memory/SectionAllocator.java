package io.almagest.index.memory;

/** Allocates the sections of a segment, zeroed, in the order in which they will be read back. */
public interface SectionAllocator {

    Int32Slice allocate(int count);
}
