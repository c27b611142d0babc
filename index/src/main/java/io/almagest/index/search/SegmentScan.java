package io.almagest.index.search;

import static io.almagest.index.kernel.BlockKernels.BLOCK;

/** Measures every candidate of a segment that no index covers, a block at a time. For one thread. */
final class SegmentScan implements Phase {
    private final SegmentSearch segment;
    private final Verifier verifier;
    private final SearchCounter counter;
    private int next;

    SegmentScan(SegmentSearch segment, Verifier verifier, SearchCounter counter) {
        this.segment = segment;
        this.verifier = verifier;
        this.counter = counter;
        this.next = segment.indexedSlots / BLOCK;
    }

    @Override
    public boolean step() {
        for (int end = segment.blockCount(); next < end; ) {
            int block = next++;
            long candidates =
                    segment.candidates.in(block) & ~(block < segment.indexedBlocks() ? segment.indexedIn(block) : 0);
            if (candidates != 0) {
                counter.scan(segment, block, candidates);
                verifier.measureBlock(segment, block, candidates);
                return true;
            }
        }
        verifier.flushScattered();
        return false;
    }
}
