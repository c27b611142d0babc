package io.almagest.model.search;

import io.almagest.index.search.HitCollector;
import io.almagest.index.search.IndexQuery;
import io.almagest.index.search.IndexSearcher;
import io.almagest.index.search.RangeCountCollector;
import io.almagest.index.search.SearchCounts;
import io.almagest.index.search.TopKCollector;
import io.almagest.index.segment.Segment;
import io.almagest.index.space.Space;
import io.almagest.v1.Hit;
import io.almagest.v1.KnnResponse;
import io.almagest.v1.RangeOutput;
import io.almagest.v1.RangeResponse;
import io.almagest.v1.SearchStats;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Future;
import java.util.function.Consumer;

/**
 * Runs one request over segments in this process, and gives its results as they go on the wire. A shard node and
 * {@code search --data} both search through it; payloads are theirs to add. Safe for any thread.
 */
public final class LocalSearcher {
    private final SearchSpec spec;
    private final IndexSearcher index;
    private final Consumer<SearchCounts> metrics;

    /** @param metrics is told the work of each query */
    public LocalSearcher(Space space, List<Segment> segments, SearchSpec spec, Consumer<SearchCounts> metrics) {
        this.spec = spec;
        this.index = spec.filter()
                .map(filter -> IndexSearcher.of(space, segments, filter.condition()))
                .orElseGet(() -> IndexSearcher.of(space, segments));
        this.metrics = metrics;
    }

    /** Runs one query with a collector of the caller's own. */
    public SearchStats search(IndexQuery query, HitCollector collector) {
        long began = System.nanoTime();
        return stats(index.search(query, collector), System.nanoTime() - began);
    }

    /**
     * Answers a batch of kNN queries on a pool, in order.
     *
     * @param threads how many tasks the pool runs at once
     * @param checkpoint runs on the pool's threads before each block, and may throw to end the batch
     */
    public List<KnnResponse.Builder> nearest(
            List<IndexQuery> queries, ExecutorService pool, int threads, Runnable checkpoint)
            throws InterruptedException {
        long began = System.nanoTime();
        List<TopKCollector> collectors = queries.stream()
                .map(query ->
                        new TopKCollector(spec.nearest().k(), spec.nearest().maxDistance(), checkpoint))
                .toList();
        List<SearchCounts> counts = new ArrayList<>();
        for (Future<List<SearchCounts>> task : pool.invokeAll(index.tasks(queries, collectors, threads))) {
            try {
                counts.addAll(task.get());
            } catch (ExecutionException e) {
                throw e.getCause() instanceof RuntimeException cause ? cause : new IllegalStateException(e.getCause());
            }
        }
        long nanosEach = (System.nanoTime() - began) / Math.max(1, queries.size());

        List<KnnResponse.Builder> responses = new ArrayList<>();
        for (int i = 0; i < counts.size(); i++) {
            KnnResponse.Builder response = KnnResponse.newBuilder().setStats(stats(counts.get(i), nanosEach));
            collectors.get(i).hits().forEach(hit -> response.addHits(WireResults.hit(hit)));
            responses.add(response);
        }
        return responses;
    }

    /**
     * Answers a range query, and returns its count and statistics.
     *
     * @param hits gets each hit as it is found, in no order: with no distance if only ids are wanted, and none for a count
     * @param checkpoint runs before each block, and may throw to end the search
     */
    public RangeResponse.Builder range(IndexQuery query, Consumer<Hit.Builder> hits, Runnable checkpoint) {
        SearchSpec.Range range = spec.range();
        if (range.output() == RangeOutput.RANGE_OUTPUT_UNSPECIFIED) {
            StreamingCollector collector = new StreamingCollector(range.radius(), hits, checkpoint);
            return RangeResponse.newBuilder().setStats(search(query, collector)).setCount(collector.count);
        }
        RangeCountCollector collector = new RangeCountCollector(
                range.radius(),
                range.output() == RangeOutput.RANGE_OUTPUT_IDS
                        ? id -> hits.accept(Hit.newBuilder().setId(id))
                        : null,
                checkpoint);
        return RangeResponse.newBuilder().setStats(search(query, collector)).setCount(collector.count());
    }

    private SearchStats stats(SearchCounts counts, long nanoseconds) {
        metrics.accept(counts);
        return WireResults.stats(counts, spec.explain(), nanoseconds);
    }

    private static final class StreamingCollector implements HitCollector {
        private final double radius;
        private final Consumer<Hit.Builder> hits;
        private final Runnable checkpoint;
        private long count;

        StreamingCollector(double radius, Consumer<Hit.Builder> hits, Runnable checkpoint) {
            this.radius = radius;
            this.hits = hits;
            this.checkpoint = checkpoint;
        }

        @Override
        public double radius() {
            return radius;
        }

        @Override
        public void collect(String id, double distance) {
            count++;
            hits.accept(Hit.newBuilder().setId(id).setDistance(distance));
        }

        @Override
        public void checkpoint() {
            checkpoint.run();
        }
    }
}
