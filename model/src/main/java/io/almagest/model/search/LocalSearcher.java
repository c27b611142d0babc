package io.almagest.model.search;

import com.google.common.base.Suppliers;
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
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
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
        long began = System.nanoTime();
        List<TopKCollector> collectors = queries.stream()
                .map(query ->
                        new TopKCollector(spec.nearest().k(), spec.nearest().maxDistance()))
                .toList();
        List<PausableSearch> searches = IntStream.range(0, queries.size())
                .mapToObj(i -> pausable(() -> queries.get(i), collectors.get(i), PausableSearch.Gate.OPEN))
                .toList();
        TiledSearch.split(searches, Runtime.getRuntime().availableProcessors()).parallelStream()
                .forEach(tile -> TiledSearch.run(tile, () -> false));

        long nanosEach = (System.nanoTime() - began) / Math.max(1, queries.size());
        List<KnnResponse.Builder> responses = new ArrayList<>();
        for (int i = 0; i < searches.size(); i++) {
            KnnResponse.Builder response = KnnResponse.newBuilder()
                    .setStats(WireResults.stats(searches.get(i).counts(), spec.explain(), nanosEach));
            collectors.get(i).hits().forEach(hit -> response.addHits(WireResults.hit(hit)));
            responses.add(response);
        }
        return responses;
    }

    /**
     * Answers a range query, and returns its count and statistics.
     *
     * @param hits gets each hit as it is found, in no order: with no distance if only ids are wanted, and none for a count
     */
    public RangeResponse.Builder range(IndexQuery query, Consumer<Hit.Builder> hits) {
        long began = System.nanoTime();
        RangeHits range = new RangeHits(spec.range(), hit -> hits.accept(WireResults.hit(hit)));
        SearchCounts counts = index.get().search(query, range.collector());
        return RangeResponse.newBuilder()
                .setStats(WireResults.stats(counts, spec.explain(), System.nanoTime() - began))
                .setCount(range.count());
    }
}
