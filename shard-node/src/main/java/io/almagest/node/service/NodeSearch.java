package io.almagest.node.service;

import io.almagest.cluster.server.Outbound;
import io.almagest.cluster.server.Threads;
import io.almagest.cluster.wire.Chunker;
import io.almagest.cluster.wire.Queries;
import io.almagest.cluster.wire.Values;
import io.almagest.index.search.HitCollector;
import io.almagest.index.search.Search;
import io.almagest.index.search.SearchCost;
import io.almagest.index.segment.Segment;
import io.almagest.index.space.Space;
import io.almagest.node.shard.ShardKey;
import io.almagest.node.shard.ShardView;
import io.almagest.node.v1.SearchResponse;
import io.almagest.node.v1.SearchStart;
import io.almagest.node.v1.SearchSummary;
import io.almagest.v1.DataObject;
import io.almagest.v1.Hit;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;

/** One search stream. It searches all the node's shards of the collection as one, so they share one radius. */
final class NodeSearch implements AutoCloseable {
    private final SearchInbox inbox;
    private final Outbound<SearchResponse> out;
    private final Chunker<Hit> hits;
    private final List<ShardView> views = new ArrayList<>();

    NodeSearch(SearchInbox inbox, Outbound<SearchResponse> out) {
        this.inbox = inbox;
        this.out = out;
        this.hits = new Chunker<>(
                chunk -> out.send(SearchResponse.newBuilder().addAllHits(chunk).build()));
    }

    void run(Function<ShardKey, Optional<ShardView>> shards) {
        SearchStart start = inbox.awaitStart();
        SearchSummary.Builder summary = SearchSummary.newBuilder();
        for (int shard : start.getShardsList()) {
            shards.apply(new ShardKey(start.getCollectionId(), shard))
                    .ifPresentOrElse(views::add, () -> summary.addMissingShards(shard));
        }
        if (!views.isEmpty()) {
            summary.setStats(Queries.toWire(start.hasK() ? nearest(start) : range(start)));
        }
        out.send(SearchResponse.newBuilder()
                .addAllHits(hits.drain())
                .setSummary(summary)
                .build());

        inbox.awaitFetch().forEach(id -> send(Hit.newBuilder().setId(id), true));
        hits.flush();
    }

    private SearchCost nearest(SearchStart start) {
        CandidateStream candidates = new CandidateStream(start.getK(), inbox::sharedRadius, hits);
        SearchCost cost = search(start, candidates);
        candidates.handOver();
        return cost;
    }

    private SearchCost range(SearchStart start) {
        return search(start, new HitCollector() {
            @Override
            public double radius() {
                return start.getRadius();
            }

            @Override
            public void collect(String id, double distance) {
                send(Hit.newBuilder().setId(id).setDistance(distance), start.getIncludePayload());
            }

            @Override
            public void checkpoint() {
                Threads.checkCancelled();
            }
        });
    }

    private SearchCost search(SearchStart start, HitCollector collector) {
        Space space = views.get(0).space();
        double[] pivotDistances = new double[start.getPivotDistancesCount()];
        Arrays.setAll(pivotDistances, start::getPivotDistances);
        List<Segment> segments = new ArrayList<>();
        views.forEach(view -> segments.addAll(view.index().segments()));
        return new Search(
                        space,
                        space.point(Values.toDatum(start.getQuery())),
                        Queries.filtering(start.getBound(), start.getPairs(), space),
                        collector)
                .knowing(start.getPivotEpoch(), pivotDistances)
                .run(segments);
    }

    private void send(Hit.Builder hit, boolean withPayload) {
        if (withPayload) {
            hit.putAllPayload(stored(hit.getId()).getPayloadMap());
        }
        Hit built = hit.build();
        hits.add(built, built.getSerializedSize());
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
        views.forEach(ShardView::close);
    }
}
