package io.almagest.index.search;

/** Measures every candidate of a segment, a block at a time. For one thread. */
final class SegmentScan implements Phase {
    private final SegmentSearch segment;
    private final Verifier verifier;
    private final SearchCounter counter;
    private int next;

    SegmentScan(SegmentSearch segment, Verifier verifier, SearchCounter counter) {
        this.segment = segment;
        this.verifier = verifier;
        this.counter = counter;
    }

    @Override
    public boolean step() {
        for (int end = segment.blockCount(); next < end; ) {
            int block = next++;
            if (segment.candidates.in(block) != 0) {
                verifier.measureBlock(segment, block, counter.visit(segment, block));
                return true;
            }
        }
        verifier.flushScattered();
        return false;
    }
}
