package io.almagest.node.service;

import io.almagest.cluster.metrics.Metrics;
import io.almagest.cluster.server.FlowControlledStream;
import io.almagest.index.search.IndexQuery;
import io.almagest.index.search.TopKCollector;
import io.almagest.index.space.Space;
import io.almagest.model.Chunker;
import io.almagest.model.Values;
import io.almagest.model.search.LocalSearcher;
import io.almagest.model.search.SearchSpec;
import io.almagest.node.shard.ShardView;
import io.almagest.node.v1.Query;
import io.almagest.node.v1.SearchResponse;
import io.almagest.node.v1.SearchStart;
import io.almagest.node.v1.SearchSummary;
import io.almagest.node.v1.ShardAt;
import io.almagest.v1.DataObject;
import io.almagest.v1.Hit;
import io.almagest.v1.KnnResponse;
import io.almagest.v1.RangeResponse;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.function.BiFunction;

/**
 * The node's side of one search stream. It searches all the node's shards of the collection as one, so they share one
 * radius.
 */
final class NodeSearch implements AutoCloseable {
    private final SearchInbox inbox;
    private final HitSender out;
    private final BatchExecutor batchExecutor;
    private final SearchScheduler.Permit permit;
    private final Metrics metrics;
    private final List<ShardView> views = new ArrayList<>();

    private final SearchSummary.Builder summary = SearchSummary.newBuilder();

    NodeSearch(
            SearchInbox inbox,
            FlowControlledStream<SearchResponse> out,
            BatchExecutor batchExecutor,
            SearchScheduler.Permit permit,
            Metrics metrics) {
        this.inbox = inbox;
        this.out = new HitSender(out, permit);
        this.permit = permit;
        this.metrics = metrics;
        this.batchExecutor = batchExecutor;
    }

    /** Searches nothing unless every shard has a view, since the coordinator would only have to ask again. */
    void run(BiFunction<String, ShardAt, Optional<ShardView>> shards) {
        SearchStart start = inbox.awaitStart();

        for (ShardAt shard : start.getShardsList()) {
            shards.apply(start.getCollectionId(), shard)
                    .ifPresentOrElse(
                            view -> {
                                views.add(view);

                                summary.putPositions(shard.getShard(), view.position());
                            },
                            () -> summary.addMissingShards(shard.getShard()));
        }
        if (summary.getMissingShardsCount() == 0 && !views.isEmpty()) {
            search(start);
        }

        out.send(SearchResponse.newBuilder().setSummary(summary));

        inbox.awaitFetch().forEach(id -> send(Hit.newBuilder().setId(id), true));
        out.flush();
    }

    private void search(SearchStart start) {
        SearchSpec spec = SearchSpec.of(start);
        LocalSearcher searcher = new LocalSearcher(
                space(),
                views.stream().flatMap(view -> view.index().segments().stream()).toList(),
                spec,
                counts -> metrics.searched(spec.pruning().bound().label(), counts));
        if (start.getQueriesCount() > 1) {
            sendAll(batchExecutor.run(searcher, () -> queriesOf(start, spec)));
            return;
        }
        permit.checkpoint();
        IndexQuery query = queriesOf(start, spec).get(0);
        if (spec.goal() instanceof SearchSpec.Nearest nearest) {
            CandidateStream candidates = new CandidateStream(
                    new TopKCollector(nearest.k(), nearest.maxDistance(), () -> {}),
                    start.getFirstRound(),
                    inbox,
                    out,
                    permit);
            summary.setStats(searcher.search(query, candidates));
            permit.release();
            candidates.drainCandidates();
        } else {
            RangeResponse.Builder range =
                    searcher.range(query, hit -> send(hit, spec.includePayload()), permit::checkpoint);
            permit.release();
            summary.setStats(range.getStats()).setCount(range.getCount());
        }
    }

    private Space space() {
        return views.get(0).space();
    }

    private List<IndexQuery> queriesOf(SearchStart start, SearchSpec spec) {
        List<IndexQuery> queries = new ArrayList<>();
        for (Query query : start.getQueriesList()) {
            double[] pivotDistances = new double[query.getPivotDistancesCount()];
            Arrays.setAll(pivotDistances, query::getPivotDistances);
            queries.add(new IndexQuery(
                    space().point(Values.toDatum(query.getValue())),
                    spec.pruning(),
                    start.getPivotEpoch(),
                    pivotDistances));
        }
        return queries;
    }

    private void sendAll(List<KnnResponse.Builder> responses) {
        Chunker<KnnResponse> chunks = new Chunker<>(
                HitSender.CHUNK_BYTES,
                chunk -> out.send(SearchResponse.newBuilder().addAllAnswers(chunk)));
        for (KnnResponse.Builder response : responses) {
            KnnResponse built = response.build();
            chunks.add(built, built.getSerializedSize());
        }
        chunks.flush();
    }

    private void send(Hit.Builder hit, boolean withPayload) {
        out.add((withPayload ? hit.putAllPayload(storedObject(hit.getId()).getPayloadMap()) : hit).build());
    }

    /** Looks an object up in each shard. Those that do not hold the id answer from their Bloom filters. */
    private DataObject storedObject(String id) {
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
        permit.release();
        views.forEach(ShardView::close);
    }
}
