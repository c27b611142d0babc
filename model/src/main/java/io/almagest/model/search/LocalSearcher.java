package io.almagest.model.search;

import com.google.common.base.Suppliers;
import com.google.common.collect.Lists;
import io.almagest.index.bound.PruningOptions;
import io.almagest.index.search.HitCollector;
import io.almagest.index.search.IndexQuery;
import io.almagest.index.search.IndexSearcher;
import io.almagest.index.search.PausableSearch;
import io.almagest.index.search.SearchCounts;
import io.almagest.index.search.TiledSearch;
import io.almagest.index.search.TopKCollector;
import io.almagest.index.segment.Segment;
import io.almagest.index.space.Space;
import io.almagest.v1.Hit;
import io.almagest.v1.KnnResponse;
import io.almagest.v1.RangeResponse;
import io.almagest.v1.SearchStats;
import java.util.ArrayList;
import java.util.List;
import java.util.function.ObjIntConsumer;
import java.util.function.Supplier;
import java.util.stream.IntStream;

/**
 * Runs one request over segments in this process, and gives its results as they go on the wire. A shard node and
 * {@code search --data} both search through it; payloads are theirs to add. Safe for any thread.
 */
public final class LocalSearcher {
    private final SearchSpec spec;

    /** Made on first use, since a selective filter is applied at once. */
    private final Supplier<IndexSearcher> index;

    public LocalSearcher(Space space, List<Segment> segments, SearchSpec spec) {
        this.spec = spec;
        this.index = Suppliers.memoize(() -> spec.filter()
                .map(filter -> IndexSearcher.of(space, segments, filter.condition()))
                .orElseGet(() -> IndexSearcher.of(space, segments)));
    }

    /** Does now what the first search for a recall below 1 would otherwise do in one long turn. */
    public static void calibrate(Space space, List<Segment> segments, PruningOptions pruning) {
        IndexSearcher.of(space, segments).calibrate(pruning);
    }

    /** A query for the caller to run in turns. No work is done until the first. */
    public PausableSearch pausable(Supplier<IndexQuery> query, HitCollector collector, PausableSearch.Gate gate) {
        return new PausableSearch(index, query, collector, gate);
    }

    /** Answers a batch of kNN queries on all cores, in order. */
    public List<KnnResponse.Builder> nearest(List<IndexQuery> queries) {
        return TiledSearch.split(queries, Runtime.getRuntime().availableProcessors()).parallelStream()
                .map(this::nearestOnThisThread)
                .flatMap(List::stream)
                .toList();
    }

    private List<KnnResponse.Builder> nearestOnThisThread(List<IndexQuery> queries) {
        List<TopKCollector> collectors = queries.stream()
                .map(query ->
                        new TopKCollector(spec.nearest().k(), spec.nearest().maxDistance()))
                .toList();
        List<KnnResponse.Builder> responses = new ArrayList<>();
        for (SearchStats stats : searchAll(queries, collectors, PausableSearch.Gate.OPEN)) {
            KnnResponse.Builder response = KnnResponse.newBuilder().setStats(stats);
            collectors.get(responses.size()).hits().forEach(hit -> response.addHits(WireResults.hit(hit)));
            responses.add(response);
        }
        return responses;
    }

    /**
     * Answers a batch of range queries on this thread, until the gate closes. Returns the count and statistics of each, up to the
     * first that is unfinished.
     *
     * @param hits gets each hit as it is found, in no order, with its query's position: with no distance if only ids are wanted,
     *     and none for a count
     */
    public List<RangeResponse.Builder> within(
            List<IndexQuery> queries, ObjIntConsumer<Hit.Builder> hits, PausableSearch.Gate gate) {
        List<RangeHits> ranges = IntStream.range(0, queries.size())
                .mapToObj(query -> new RangeHits(spec.range(), hit -> hits.accept(WireResults.hit(hit), query)))
                .toList();
        List<RangeResponse.Builder> responses = new ArrayList<>();
        for (SearchStats stats : searchAll(queries, Lists.transform(ranges, RangeHits::collector), gate)) {
            responses.add(RangeResponse.newBuilder()
                    .setStats(stats)
                    .setCount(ranges.get(responses.size()).count()));
        }
        return responses;
    }

    /** Each query is charged an equal share of the time. */
    private List<SearchStats> searchAll(
            List<IndexQuery> queries, List<? extends HitCollector> collectors, PausableSearch.Gate gate) {
        long began = System.nanoTime();
        List<SearchCounts> counts = index.get().searchAll(queries, collectors, gate);
        long nanosEach = (System.nanoTime() - began) / Math.max(1, queries.size());
        return counts.stream()
                .map(each -> WireResults.stats(each, spec.explain(), nanosEach))
                .toList();
    }
}
