package io.almagest.index.term;

/** A term, and a slot that has it. */
@SuppressWarnings("ArrayRecordComponent")
public record Posting(byte[] term, int slot) {}
