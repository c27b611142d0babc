package io.almagest.index.search;

import static io.almagest.index.kernel.BlockKernels.BLOCK;
import static java.util.Objects.requireNonNull;

import io.almagest.index.bound.UpperBounds;

/**
 * A range search that needs no distances, on a segment that has a pruner. Whatever an upper bound puts within the radius is
 * counted unmeasured, whole blocks included. The radius is fixed, so the blocks need no order. For one thread.
 */
final class RangeCounting implements Phase {
    private final SegmentSearch segment;
    private final UpperBounds upperBounds;
    private final RangeCountCollector collector;
    private final PruningRadius radius;
    private final Verifier verifier;
    private final SearchCounter counter;

    // The current group, those of its blocks that are still to be visited, and those that lie wholly within the radius.
    private int group = -1;
    private long near;
    private long inside;

    RangeCounting(
            SegmentSearch segment,
            UpperBounds upperBounds,
            RangeCountCollector collector,
            PruningRadius radius,
            Verifier verifier,
            SearchCounter counter) {
        this.segment = segment;
        this.upperBounds = upperBounds;
        this.collector = collector;
        this.radius = radius;
        this.verifier = verifier;
        this.counter = counter;
    }

    @Override
    public boolean step() {
        if (near != 0) {
            visit(group * BLOCK + Long.numberOfTrailingZeros(near), (inside & Long.lowestOneBit(near)) != 0);
            near &= near - 1;
            return true;
        }
        if (++group * BLOCK >= segment.indexedBlocks()) {
            verifier.flushScattered();
            return false;
        }
        near = segment.blocksWithin(segment.firstBlock + group * BLOCK, radius.outer());
        inside = near == 0 ? 0 : upperBounds.blocks(group);
        return true;
    }

    private void visit(int block, boolean whole) {
        long candidates = counter.visit(segment, block);
        long survivors =
                whole ? candidates : requireNonNull(segment.pruner).boundObjects(block, candidates, radius.outer());
        long included = whole || survivors == 0 ? survivors : survivors & upperBounds.objects(block);
        long members = counter.postFilter(segment, block, included);
        counter.includedObjects += Long.bitCount(members);
        collector.include(segment.candidates.segment(), block, members);
        verifier.measureBlock(segment, block, survivors & ~included);
    }
}
