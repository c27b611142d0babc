package io.almagest.index.search;

import io.almagest.index.bound.Bound;
import io.almagest.index.bound.PruningOptions;
import io.almagest.index.segment.IndexEntry;
import io.almagest.index.segment.IndexLoader;
import io.almagest.index.segment.Segment;
import io.almagest.index.segment.SegmentCandidates;
import io.almagest.index.space.Datum;
import io.almagest.index.space.Space;
import io.almagest.index.term.Condition;
import io.almagest.index.term.TermSet;
import java.util.ArrayList;
import java.util.List;

/** Searches any number of segments of one space as if they were one. Immutable, and safe for any thread. */
public final class IndexSearcher {
    private final Space space;
    private final List<SegmentCandidates> segments;

    private IndexSearcher(Space space, List<SegmentCandidates> segments) {
        this.space = space;
        this.segments = segments;
    }

    public static IndexSearcher of(Space space, List<Segment> segments) {
        List<SegmentCandidates> all = new ArrayList<>(segments.size());
        for (Segment segment : segments) {
            all.add(SegmentCandidates.all(segment));
        }
        return new IndexSearcher(space, all);
    }

    /** Searches only the objects that meet a condition. */
    public static IndexSearcher of(Space space, List<Segment> segments, Condition condition) {
        return new IndexSearcher(
                space,
                segments.stream()
                        .map(segment -> SegmentCandidates.where(segment, condition))
                        .toList());
    }

    /** Indexes values on the heap, with their positions as ids. With no pivots, every search is a scan. */
    public static IndexSearcher ofValues(Space space, List<Datum> values, List<Datum> pivots) {
        IndexLoader loader = new IndexLoader(space);
        for (int i = 0; i < values.size(); i++) {
            loader.add(Integer.toString(i), new IndexEntry(space.point(values.get(i)), TermSet.NONE));
        }
        return of(space, loader.finish(pivots));
    }

    /** The whole segments, whatever the condition. */
    public List<Segment> segments() {
        return segments.stream().map(SegmentCandidates::segment).toList();
    }

    List<SegmentCandidates> candidates() {
        return segments;
    }

    /** Calibrates the segments for a recall below 1, which the first search that asks for one would do without a pause. */
    public void calibrate(PruningOptions pruning) {
        if (pruning.isApproximateIn(space)) {
            segments().stream()
                    .filter(segment -> segment.table() != null)
                    .filter(segment -> pruning.bound() != Bound.AUTO
                            || segment.points().candidateIndex().isEmpty())
                    .forEach(segment -> RecallCalibration.of(space, segment));
        }
    }

    public SearchCounts search(IndexQuery query, HitCollector collector) {
        Search search = start(query, collector);
        while (search.step()) {}
        return search.finish();
    }

    /** The k nearest, nearest first. */
    public List<Neighbour> nearest(Datum query, int k, PruningOptions pruning) {
        TopKCollector nearest = new TopKCollector(k);
        search(new IndexQuery(space.point(query), pruning), nearest);
        return nearest.hits();
    }

    /** Every object within an inclusive radius, nearest first. */
    public List<Neighbour> within(Datum query, double radius, PruningOptions pruning) {
        RangeCollector range = new RangeCollector(radius);
        search(new IndexQuery(space.point(query), pruning), range);
        return range.hits();
    }

    /** Runs a batch on this thread, each query with the collector at its position. Queries share their sweeps in tiles. */
    public List<SearchCounts> searchAll(List<IndexQuery> queries, List<? extends HitCollector> collectors) {
        return searchAll(queries, collectors, PausableSearch.Gate.OPEN);
    }

    /** The same, until the gate closes for good. Returns the counts of the searches before the first that is unfinished. */
    public List<SearchCounts> searchAll(
            List<IndexQuery> queries, List<? extends HitCollector> collectors, PausableSearch.Gate gate) {
        List<SearchCounts> counts = new ArrayList<>(queries.size());
        for (List<IndexQuery> tile : TiledSearch.split(queries, 1)) {
            int end = counts.size() + tile.size();
            counts.addAll(new QueryBatch(this, tile, collectors.subList(counts.size(), end), gate).run());
            if (counts.size() < end) {
                break;
            }
        }
        return counts;
    }

    Search start(IndexQuery query, HitCollector collector) {
        query.pruning().checkExactIn(space);
        return new Search(space, query, collector, segments);
    }
}
