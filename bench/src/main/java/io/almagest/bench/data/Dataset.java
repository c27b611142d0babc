package io.almagest.bench.data;

import io.almagest.index.pivot.PivotCount;
import io.almagest.index.search.IndexSearcher;
import io.almagest.index.segment.IndexEntry;
import io.almagest.index.segment.IndexLoader;
import io.almagest.index.space.Datum;
import io.almagest.index.space.Space;
import io.almagest.index.term.TermSet;
import java.util.List;
import java.util.Random;
import java.util.function.IntFunction;

/** Objects, and queries from the same distribution that are not among them. */
public record Dataset(Space space, List<Datum> objects, List<Datum> queries) {
    static Dataset split(Space space, List<Datum> values, int queries) {
        return new Dataset(space, values.subList(queries, values.size()), values.subList(0, queries));
    }

    /** Selects pivots as a collection of these objects would. With a count of 0, {@link PivotCount} chooses how many. */
    public List<Datum> pivots(io.almagest.index.pivot.PivotSelection selection, int count, long seed) {
        List<Datum> drawn = new Random(seed)
                .ints(0, objects.size())
                .distinct()
                .limit(Math.min(objects.size(), io.almagest.index.pivot.PivotSelection.SAMPLE_SIZE))
                .mapToObj(objects::get)
                .toList();
        return PivotCount.choose(space, drawn, objects.size(), selection, count, seed);
    }

    /** Indexes the objects with the product's defaults. */
    public IndexSearcher index() {
        return index(position -> TermSet.NONE);
    }

    public IndexSearcher index(IntFunction<TermSet> terms) {
        IndexLoader loader = new IndexLoader(space);
        for (int i = 0; i < objects.size(); i++) {
            loader.add(Integer.toString(i), new IndexEntry(space.point(objects.get(i)), terms.apply(i)));
        }
        return IndexSearcher.of(space, loader.finish(pivots(io.almagest.index.pivot.PivotSelection.DEFAULT, 0, 0)));
    }
}
