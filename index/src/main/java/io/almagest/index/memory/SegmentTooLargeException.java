package io.almagest.index.memory;

/** A segment would pass {@link SectionAllocator#MAX_BYTES}. Its builder then tries again with fewer objects. */
public final class SegmentTooLargeException extends RuntimeException {
    private static final long serialVersionUID = 1;

    public SegmentTooLargeException(long bytes) {
        super("a segment of " + bytes + " bytes or more is over the limit of " + SectionAllocator.MAX_BYTES);
    }
}
