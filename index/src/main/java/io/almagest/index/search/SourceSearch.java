package io.almagest.index.search;

import io.almagest.index.space.CandidateSource;

/** Searches one segment by its space's own {@link CandidateSource}. For one thread. */
final class SourceSearch implements Phase, CandidateSource.Sink {
    private final SegmentSearch segment;
    private final CandidateSource source;
    private final HitCollector collector;
    private final Verifier verifier;
    private final SearchCounter counter;
    private long offered;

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
    }

    @Override
    public boolean step() {
        if (source.offerMore(this)) {
            return true;
        }
        verifier.flushScattered();
        counter.searchedBy(source.label(), segment, offered);
        return false;
    }

    @Override
    public double radius() {
        return collector.radius();
    }

    @Override
    public long candidatesIn(int block) {
        return segment.candidates.in(block);
    }

    @Override
    public void offer(int block, long slots) {

        long candidates = slots & candidatesIn(block);
        offered += Long.bitCount(candidates);
        verifier.measureBlock(segment, block, candidates);
    }
}
