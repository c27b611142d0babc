package io.almagest.node.service;

import io.almagest.cluster.metrics.Metrics;
import io.almagest.cluster.server.FlowControlledStream;
import io.almagest.cluster.server.Threads;
import io.almagest.cluster.wire.Chunker;
import io.almagest.cluster.wire.Conditions;
import io.almagest.cluster.wire.Queries;
import io.almagest.cluster.wire.Results;
import io.almagest.cluster.wire.Values;
import io.almagest.index.search.HitCollector;
import io.almagest.index.search.TopKCollector;
import io.almagest.index.search.RangeCountCollector;
import io.almagest.index.search.Search;
import io.almagest.index.search.SearchCounts;
import io.almagest.index.segment.Segment;
import io.almagest.index.space.Space;
import io.almagest.index.term.Condition;
import io.almagest.node.shard.ShardView;
import io.almagest.node.v1.Query;
import io.almagest.node.v1.SearchResponse;
import io.almagest.node.v1.SearchStart;
import io.almagest.node.v1.SearchSummary;
import io.almagest.node.v1.ShardAt;
import io.almagest.v1.DataObject;
import io.almagest.v1.Hit;
import io.almagest.v1.KnnResponse;
import io.almagest.v1.RangeOutput;
import io.almagest.v1.SearchStats;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.function.BiFunction;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** One search stream. It searches all the node's shards of the collection as one, so they share one radius. */
final class NodeSearch implements AutoCloseable {
    private final SearchInbox inbox;
    private final HitSender out;
    private final BatchExecutor tiles;
    private final SearchScheduler.Turn turn;
    private final Metrics metrics;
    private final List<ShardView> views = new ArrayList<>();
    private final List<Segment> segments = new ArrayList<>();
    private final SearchSummary.Builder summary = SearchSummary.newBuilder();

    NodeSearch(SearchInbox inbox, FlowControlledStream<SearchResponse> out, BatchExecutor tiles, SearchScheduler.Turn turn, Metrics metrics) {
        this.inbox = inbox;
        this.out = new HitSender(out, turn);
        this.turn = turn;
        this.metrics = metrics;
        this.tiles = tiles;
    }

    /** Searches nothing unless every shard has a view, since the coordinator would only have to ask again. */
    void run(BiFunction<String, ShardAt, Optional<ShardView>> shards) {
        SearchStart start = inbox.awaitStart();
        Condition condition = start.hasFilter() ? Conditions.of(start.getFilter()) : null;
        for (ShardAt shard : start.getShardsList()) {
            shards.apply(start.getCollectionId(), shard)
                    .ifPresentOrElse(
                            view -> {
                                views.add(view);
                                segments.addAll(
                                        condition == null
                                                ? view.index().segments()
                                                : view.index().where(condition));
                                summary.putPositions(shard.getShard(), view.position());
                            },
                            () -> summary.addMissingShards(shard.getShard()));
        }
        if (summary.getMissingShardsCount() == 0 && !views.isEmpty()) {
            answer(start);
        }

        out.send(SearchResponse.newBuilder().setSummary(summary));

        inbox.awaitFetch().forEach(id -> send(Hit.newBuilder().setId(id), true));
        out.flush();
    }

    private void answer(SearchStart start) {
        if (start.getQueriesCount() > 1) {
            batch(start);
        } else if (start.hasK()) {
            CandidateStream candidates = new CandidateStream(
                    new TopKCollector(start.getK(), start.getMaxDistance()), start.getFirstRound(), inbox, out, turn);
            runAlone(start, candidates);
            candidates.handOver();
        } else if (start.getOutput() == RangeOutput.RANGE_OUTPUT_UNSPECIFIED) {
            runAlone(start, new RangeStream(start));
        } else {
            Consumer<String> ids = start.getOutput() == RangeOutput.RANGE_OUTPUT_IDS
                    ? id -> send(Hit.newBuilder().setId(id), false)
                    : null;
            RangeCountCollector members = new RangeCountCollector(start.getRadius(), ids, turn::checkpoint);
            runAlone(start, members);
            summary.setCount(members.count());
        }
    }

    private void runAlone(SearchStart start, HitCollector collector) {
        turn.checkpoint();
        long began = System.nanoTime();
        SearchCounts cost = searchFor(start, start.getQueries(0), collector).run(segments);
        turn.release();
        summary.setStats(account(cost, start, System.nanoTime() - began));
    }

    private void batch(SearchStart start) {
        long began = System.nanoTime();
        List<TopKCollector> nearest = start.getQueriesList().stream()
                .map(query -> new TopKCollector(start.getK(), start.getMaxDistance()))
                .toList();
        List<SearchCounts> costs = tiles.run(
                () -> IntStream.range(0, nearest.size())
                        .mapToObj(i -> searchFor(start, start.getQueries(i), new Cancellable(nearest.get(i))))
                        .toList(),
                segments);
        long each = (System.nanoTime() - began) / costs.size();
        Chunker<KnnResponse> answers = new Chunker<>(
                HitSender.CHUNK_BYTES,
                chunk -> out.send(SearchResponse.newBuilder().addAllAnswers(chunk)));
        for (int i = 0; i < costs.size(); i++) {
            KnnResponse.Builder answer = KnnResponse.newBuilder().setStats(account(costs.get(i), start, each));
            nearest.get(i).hits().forEach(hit -> answer.addHits(Results.hit(hit)));
            KnnResponse built = answer.build();
            answers.add(built, built.getSerializedSize());
        }
        answers.flush();
    }

    private Search searchFor(SearchStart start, Query query, HitCollector collector) {
        Space space = views.get(0).space();
        double[] pivotDistances = new double[query.getPivotDistancesCount()];
        Arrays.setAll(pivotDistances, query::getPivotDistances);
        return new Search(
                        space,
                        space.point(Values.toDatum(query.getValue())),
                        Queries.filtering(start.getBound(), start.getPairs(), start.getRecall(), space),
                        collector)
                .knowing(start.getPivotEpoch(), pivotDistances);
    }

    private SearchStats account(SearchCounts cost, SearchStart start, long nanoseconds) {
        metrics.searched(Queries.toIndex(start.getBound()).label(), cost);
        return Results.stats(cost, start.getExplain(), nanoseconds);
    }

    private void send(Hit.Builder hit, boolean withPayload) {
        out.add((withPayload ? hit.putAllPayload(stored(hit.getId()).getPayloadMap()) : hit).build());
    }

    /** The shards that do not hold the id say so from their Bloom filters. */
    private DataObject stored(String id) {
        for (ShardView view : views) {
            Optional<DataObject> object = view.objects().get(id);
            if (object.isPresent()) {
                return object.get();
            }
        }
        throw new IllegalStateException("a hit is missing from the store that it was indexed from");
    }

    @Override
    public void close() {
        turn.release();
        views.forEach(ShardView::close);
    }

    /** A collector that ends its search when the thread is interrupted. */
    private record Cancellable(HitCollector hits) implements HitCollector {
        @Override
        public double radius() {
            return hits.radius();
        }

        @Override
        public int k() {
            return hits.k();
        }

        @Override
        public byte @Nullable [] lastId() {
            return hits.lastId();
        }

        @Override
        public void collect(String id, double distance) {
            hits.collect(id, distance);
        }

        @Override
        public void checkpoint() {
            Threads.checkCancelled();
        }
    }

    /** Sends each hit of a range on as it is found. */
    private final class RangeStream implements HitCollector {
        private final SearchStart start;

        RangeStream(SearchStart start) {
            this.start = start;
        }

        @Override
        public double radius() {
            return start.getRadius();
        }

        @Override
        public void collect(String id, double distance) {
            summary.setCount(summary.getCount() + 1);
            send(Hit.newBuilder().setId(id).setDistance(distance), start.getIncludePayload());
        }

        @Override
        public void checkpoint() {
            turn.checkpoint();
        }
    }
}
