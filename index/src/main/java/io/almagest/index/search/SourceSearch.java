package io.almagest.index.search;

import io.almagest.index.space.CandidateSource;

/** Searches one segment by its space's own {@link CandidateSource}. For one thread. */
final class SourceSearch implements CandidateSource.Sink {
    private final SegmentSearch segment;
    private final HitCollector collector;
    private final Verifier verifier;
    private final SearchCounter counter;
    private long offered;

    SourceSearch(SegmentSearch segment, HitCollector collector, Verifier verifier, SearchCounter counter) {
        this.segment = segment;
        this.collector = collector;
        this.verifier = verifier;
        this.counter = counter;
    }

    void run(CandidateSource source) {
        source.offerTo(this);
        counter.searchedBy(source.label(), segment, offered);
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
        collector.checkpoint();
        long candidates = slots & candidatesIn(block);
        offered += Long.bitCount(candidates);
        verifier.measureBlock(segment, block, candidates);
    }
}
