package io.almagest.index.search;

import io.almagest.index.bound.PruningOptions;
import io.almagest.index.pivot.PivotSet;
import io.almagest.index.segment.IndexEntry;
import io.almagest.index.segment.LiveIndex;
import io.almagest.index.segment.MergePolicy;
import io.almagest.index.segment.Segment;
import io.almagest.index.space.Datum;
import io.almagest.index.space.Point;
import io.almagest.index.space.Space;
import io.almagest.index.term.Terms;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.IntFunction;

/** A list of values, indexed on the heap as a shard would index them. Immutable. */
public final class StaticIndex {
    private static final int BATCH = 1024;

    private final Space space;
    private final List<Segment> segments;

    /** With their positions as ids. With no pivots, every search is a scan. */
    public StaticIndex(Space space, List<Datum> values, List<Datum> pivots) {
        this(space, values, Integer::toString, position -> Terms.NONE, pivots);
    }

    public StaticIndex(
            Space space, List<Datum> values, IntFunction<String> ids, IntFunction<Terms> terms, List<Datum> pivots) {
        this.space = space;

        LiveIndex index = new LiveIndex(space, MergePolicy.DEFAULT);
        for (int from = 0; from < values.size(); from += BATCH) {
            Map<String, IndexEntry> batch = new LinkedHashMap<>();
            for (int id = from; id < Math.min(values.size(), from + BATCH); id++) {
                batch.put(ids.apply(id), new IndexEntry(space.point(values.get(id)), terms.apply(id)));
            }
            index.write(batch, List.of());
            index.spillIfFull();
        }
        if (!pivots.isEmpty()) {
            index.usePivots(new PivotSet(space, 1, pivots));
            index.settle();
        }
        this.segments = index.snapshot().segments();
    }

    public List<Segment> segments() {
        return segments;
    }

    public List<Neighbour> nearest(Datum query, int k, PruningOptions filtering) {
        TopKCollector nearest = new TopKCollector(k);
        search(space.point(query), filtering, nearest);
        return nearest.hits();
    }

    public SearchCounts search(Point query, PruningOptions filtering, HitCollector collector) {
        return new Search(space, query, filtering, collector).run(segments);
    }
}
