package io.almagest.node.search;

import io.almagest.index.search.HitCollector;
import io.almagest.model.search.RangeHits;
import io.almagest.model.search.SearchSpec;
import io.almagest.node.v1.QueryReport;

/** A range query, which reports its hits after each turn. */
final class RangeTask extends QueryTask {
    private final RangeHits hits;

    RangeTask(NodeSearch owner, int number, int maxUnreported, SearchSpec.Range range) {
        super(owner, number, maxUnreported);
        this.hits = new RangeHits(range, unreported::add);
    }

    @Override
    HitCollector collector() {
        return hits.collector();
    }

    @Override
    boolean hasEarlyReport() {
        return !unreported.isEmpty();
    }

    @Override
    void addDetails(QueryReport.Builder report) {
        report.setCount(hasEnded() ? hits.count() : 0);
    }
}
