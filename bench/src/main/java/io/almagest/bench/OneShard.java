package io.almagest.bench;

import io.almagest.index.bound.Filtering;
import io.almagest.index.pivot.PivotSelection;
import io.almagest.index.pivot.PivotSet;
import io.almagest.index.search.HitCollector;
import io.almagest.index.search.NearestHits;
import io.almagest.index.search.Neighbour;
import io.almagest.index.search.Search;
import io.almagest.index.search.SearchCost;
import io.almagest.index.segment.LiveIndex;
import io.almagest.index.segment.MergePolicy;
import io.almagest.index.segment.Segment;
import io.almagest.index.space.Datum;
import io.almagest.index.space.Space;
import java.util.List;
import java.util.Map;

/** Values indexed as a shard indexes them, with their positions as ids. */
final class OneShard {
    private final Space space;
    private final List<Segment> segments;

    OneShard(Space space, List<Datum> values, PivotSelection selection, int pivots, long seed) {
        this.space = space;
        LiveIndex index = new LiveIndex(space, MergePolicy.DEFAULT);
        for (int id = 0; id < values.size(); id++) {
            index.write(Map.of(Integer.toString(id), space.point(values.get(id))), List.of());
        }
        List<Datum> sample = index.snapshot().sample(PivotSelection.sampleSize(pivots), seed).stream()
                .map(id -> values.get(Integer.parseInt(id)))
                .toList();
        index.usePivots(new PivotSet(space, 1, selection.choose(space, sample, pivots, seed)));
        index.settle();
        this.segments = index.snapshot().segments();
    }

    List<Neighbour> nearest(Datum query, int k, Filtering filtering) {
        NearestHits nearest = new NearestHits(k);
        search(query, filtering, nearest);
        return nearest.hits();
    }

    SearchCost search(Datum query, Filtering filtering, HitCollector collector) {
        return new Search(space, space.point(query), filtering, collector).run(segments);
    }
}
