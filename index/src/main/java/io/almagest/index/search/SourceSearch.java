package io.almagest.index.search;

import static io.almagest.index.kernel.BlockKernels.BLOCK;

import io.almagest.index.cost.CostModel;
import io.almagest.index.space.CandidateSource;

/** Searches one segment by its space's own {@link CandidateSource}. For one thread. */
final class SourceSearch implements Phase, CandidateSource.Sink {
    private final SegmentSearch segment;
    private final CandidateSource source;
    private final HitCollector collector;
    private final Verifier verifier;
    private final SearchCounter counter;
    private final boolean acceptsAll;
    private long offered;
    private long rejected;

    SourceSearch(
            SegmentSearch segment,
            CandidateSource source,
            HitCollector collector,
            Verifier verifier,
            SearchCounter counter) {
        this.segment = segment;
        this.source = source;
        this.collector = collector;
        this.verifier = verifier;
        this.counter = counter;
        this.acceptsAll = segment.candidates.areAllSlots();
    }

    @Override
    public boolean step() {
        boolean more = source.offerMore(this);
        verifier.flushScattered();
        if (!more) {
            counter.searchedBy(source.label(), segment, offered, rejected);
        }
        return more;
    }

    @Override
    public double radius() {
        return collector.radius();
    }

    @Override
    public int k() {
        return collector.k();
    }

    @Override
    public double distanceCost() {
        return CostModel.scattered(1, segment.distanceCost);
    }

    @Override
    public boolean accepts(int slot) {
        return acceptsAll
                || segment.candidates.matches(slot / BLOCK, segment.candidates.in(slot / BLOCK) & 1L << slot) != 0;
    }

    @Override
    public void countRejected(int objects) {
        rejected += objects;
    }

    @Override
    public void offer(int slot, double leastDistance) {
        int block = slot / BLOCK;
        long candidate = segment.candidates.in(block) & 1L << slot;
        if (candidate != 0 && leastDistance >= collector.radius()) {
            candidate &= ~verifier.losingTies(segment, block * BLOCK, candidate);
        }
        if (candidate != 0) {
            offered++;
            verifier.measureScattered(segment, block, candidate);
        }
    }
}
