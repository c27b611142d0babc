package io.almagest.index.memory;

/** Allocates the sections of a segment, zeroed, in the order in which they will be read back. */
public interface SectionAllocator {

    /** The most bytes that a segment may take, since one byte buffer maps it. */
    long MAX_BYTES = Integer.MAX_VALUE;

    /** Adds a section of this many ints, or throws {@link SegmentTooLargeException} if the sections would pass {@link #MAX_BYTES}. */
    Int32Slice allocate(long count);

    /** How many sections there are so far. */
    int allocated();

    /** For the arrays that are needed only while the sections are written. */
    Workspace workspace();
}
