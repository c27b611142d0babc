package io.almagest.index.memory;

/** Hands out the sections of a segment, zeroed, in the order in which they will be read back. */
public interface Arena {

    Words allocate(int count);
}
