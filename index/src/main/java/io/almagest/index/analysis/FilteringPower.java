package io.almagest.index.analysis;

import io.almagest.index.bound.Bound;
import io.almagest.index.bound.PruningOptions;
import io.almagest.index.search.IndexQuery;
import io.almagest.index.search.IndexSearcher;
import io.almagest.index.search.Neighbour;
import io.almagest.index.search.RangeCollector;
import io.almagest.index.space.Datum;
import io.almagest.index.space.Point;
import io.almagest.index.space.Space;
import java.util.List;
import java.util.function.ToDoubleBiFunction;
import java.util.stream.IntStream;

/**
 * Measures how well a bound prunes: how many objects survive it, in range queries whose radius is the distance to each
 * query's k-th neighbour.
 */
public final class FilteringPower {
    private final Space space;
    private final List<Datum> objects;
    private final List<Point> queries;

    /** The nearest neighbours of each query, found by a scan. */
    private final List<List<Neighbour>> neighbours;

    public FilteringPower(Space space, List<Datum> objects, List<Datum> queries, int largestK) {
        this.space = space;
        this.objects = objects;
        this.queries = queries.stream().map(space::point).toList();
        IndexSearcher scanned = IndexSearcher.ofValues(space, objects, List.of());
        this.neighbours = queries.stream()
                .map(query -> scanned.nearest(query, largestK, PruningOptions.by(Bound.NONE)))
                .toList();
    }

    /** The distance from a query to its k-th neighbour. */
    public double radius(int query, int k) {
        return neighbours.get(query).get(k - 1).distance();
    }

    /** Indexes the objects with these pivots. The result gives the mean number of survivors for a bound and a k. */
    public ToDoubleBiFunction<PruningOptions, Integer> withPivots(List<Datum> pivots) {
        IndexSearcher index = IndexSearcher.ofValues(space, objects, pivots);
        return (pruning, k) -> IntStream.range(0, queries.size())
                .parallel()
                .mapToLong(query -> index.search(
                                new IndexQuery(queries.get(query), pruning), new RangeCollector(radius(query, k)))
                        .distanceComputations())
                .average()
                .orElseThrow();
    }
}
