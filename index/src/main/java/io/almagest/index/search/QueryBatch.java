package io.almagest.index.search;

import io.almagest.index.bound.Bound;
import io.almagest.index.pivot.PivotSet;
import io.almagest.index.pivot.PivotTable;
import io.almagest.index.segment.Segment;
import io.almagest.index.segment.SegmentCandidates;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;

/** Runs queries together on the calling thread, each with the collector at its position. */
final class QueryBatch {
    private final List<PausableSearch> searches = new ArrayList<>();

    /** For each query, how many distances to pivots were computed here, and so are not in its search's counts. */
    private final int[] pivotDistances;

    QueryBatch(
            IndexSearcher index,
            List<IndexQuery> queries,
            List<? extends HitCollector> collectors,
            PausableSearch.Gate gate) {
        List<IndexQuery> prepared = pivotsToMeasure(index, queries)
                .map(pivots -> withDistancesTo(pivots, queries))
                .orElse(queries);
        this.pivotDistances = new int[queries.size()];
        for (int i = 0; i < queries.size(); i++) {
            IndexQuery query = prepared.get(i);
            searches.add(new PausableSearch(() -> index, () -> query, collectors.get(i), gate));
            pivotDistances[i] = query.pivotDistances().length - queries.get(i).pivotDistances().length;
        }
    }

    /** The pivots of the first segment, if every query is likely to need its distances to them. A selective filter may spare those. */
    private static Optional<PivotSet> pivotsToMeasure(IndexSearcher index, List<IndexQuery> queries) {
        return index.candidates().stream()
                .findFirst()
                .filter(candidates -> candidates.prefilteredOut() == 0)
                .map(SegmentCandidates::segment)
                .filter(segment -> queries.stream().allMatch(query -> needsPivots(query, segment)))
                .map(Segment::table)
                .map(PivotTable::pivots);
    }

    private static boolean needsPivots(IndexQuery query, Segment segment) {
        Bound bound = query.pruning().bound();
        return query.pivotDistances().length == 0
                && bound != Bound.NONE
                && (bound != Bound.AUTO || segment.points().candidateIndex().isEmpty());
    }

    private static List<IndexQuery> withDistancesTo(PivotSet pivots, List<IndexQuery> queries) {
        double[][] distances =
                pivots.distancesFromEach(queries.stream().map(IndexQuery::point).toList());
        List<IndexQuery> prepared = new ArrayList<>(queries.size());
        for (IndexQuery query : queries) {
            prepared.add(new IndexQuery(query.point(), query.pruning(), pivots.epoch(), distances[prepared.size()]));
        }
        return prepared;
    }

    /** Returns the counts of all the searches; or if the gate has closed, of those before the first that is unfinished. */
    List<SearchCounts> run() {
        TiledSearch.run(searches, () -> false);
        List<SearchCounts> counts = new ArrayList<>(searches.size());
        for (int i = 0; i < searches.size() && searches.get(i).isFinished(); i++) {
            counts.add(searches.get(i).counts().plusPivotDistances(pivotDistances[i]));
        }
        return counts;
    }
}
