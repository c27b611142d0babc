package io.almagest.index.search;

import static io.almagest.index.kernel.BlockKernels.BLOCK;
import static java.util.Objects.requireNonNull;

import io.almagest.index.bound.BlockPruner;
import io.almagest.index.bound.UpperBounds;

/**
 * A range search that needs no distances. Whatever an upper bound puts within the radius is counted unmeasured, whole blocks
 * included. The radius is fixed, so the blocks need no order. For one thread.
 */
record RangeCounting(RangeCountCollector collector, PruningRadius radius, Verifier verifier, SearchCounter counter) {
    /** Searches a segment that has a pruner. */
    void count(SegmentSearch segment, UpperBounds upperBounds) {
        BlockPruner pruner = requireNonNull(segment.pruner);
        for (int first = 0; first < segment.blockCount(); first += BLOCK) {
            long near = segment.blocksWithin(segment.firstBlock + first, radius.outer());
            long inside = near == 0 ? 0 : upperBounds.blocks(first / BLOCK);
            for (; near != 0; near &= near - 1) {
                int block = first + Long.numberOfTrailingZeros(near);
                collector.checkpoint();
                long candidates = counter.visit(segment, block);
                boolean whole = (inside & Long.lowestOneBit(near)) != 0;
                long survivors = whole ? candidates : pruner.boundObjects(block, candidates, radius.outer());
                long included = whole || survivors == 0 ? survivors : survivors & upperBounds.objects(block);
                long members = counter.postFilter(segment, block, included);
                counter.includedObjects += Long.bitCount(members);
                collector.include(segment.candidates.segment(), block, members);
                verifier.measureBlock(segment, block, survivors & ~included);
            }
        }
    }
}
