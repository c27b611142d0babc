package io.almagest.coordinator.search;

import io.almagest.cluster.server.Resources;
import io.almagest.cluster.server.RpcExecutor;
import io.almagest.coordinator.routing.FakeCluster;
import io.almagest.coordinator.routing.FakeNode;
import io.almagest.coordinator.routing.ReadConsistency;
import io.almagest.coordinator.routing.ReadContext;
import io.almagest.coordinator.service.SearchEndpoint;
import io.almagest.node.v1.QueryReport;
import io.almagest.node.v1.SearchReply;
import io.almagest.v1.Hit;
import io.almagest.v1.KnnBatchRequest;
import io.almagest.v1.KnnRequest;
import io.almagest.v1.RangeBatchRequest;
import io.almagest.v1.RangeRequest;
import io.almagest.v1.SearchServiceGrpc;
import io.almagest.v1.SearchStats;
import io.almagest.v1.Value;
import io.almagest.v1.Vector;
import io.grpc.ManagedChannel;
import io.grpc.inprocess.InProcessChannelBuilder;
import io.grpc.inprocess.InProcessServerBuilder;
import java.io.IOException;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.extension.RegisterExtension;

/** The search service over a {@link FakeCluster}, and a client of it. Shard 0 has the odd distances and shard 1 the even. */
@Timeout(60)
abstract class SearchFixture {
    static final Value QUERY =
            Value.newBuilder().setVector(Vector.newBuilder().addValues(0)).build();

    @RegisterExtension
    final FakeCluster cluster = new FakeCluster();

    final FakeNode a = cluster.a;
    final FakeNode b = cluster.b;
    ManagedChannel channel;
    private final Resources resources = new Resources();

    @BeforeEach
    void serve() throws IOException {
        String name = InProcessServerBuilder.generateName();
        SearchEndpoint endpoint = new SearchEndpoint(cluster.router, resources.add(new RpcExecutor("call", 16)));
        resources.add(InProcessServerBuilder.forName(name)
                .directExecutor()
                .addService(endpoint)
                .build()
                .start()::shutdownNow);
        channel = InProcessChannelBuilder.forName(name).directExecutor().build();
        resources.add(channel::shutdownNow);
    }

    @AfterEach
    void stop() {
        resources.close();
    }

    /** A barrier runs here, so that only searches meet failures. */
    void create(String... shards) {
        cluster.create(shards);
        for (FakeNode node : List.of(a, b, cluster.c)) {
            node.hits.putAll(Map.of(0, hits(1, 3, 5), 1, hits(2, 4, 6)));
        }
        cluster.router.read(FakeCluster.NAME, ReadConsistency.DEFAULT, false, ReadContext::assignReplicas);
    }

    /** Two nodes with a shard each, whose responses the test writes. */
    void createHeld() {
        create("a", "b");
        a.holdsSearches = true;
        b.holdsSearches = true;
    }

    SearchServiceGrpc.SearchServiceBlockingStub blocking() {
        return SearchServiceGrpc.newBlockingStub(channel);
    }

    SearchServiceGrpc.SearchServiceFutureStub async() {
        return SearchServiceGrpc.newFutureStub(channel);
    }

    static KnnRequest.Builder nearest(int k) {
        return KnnRequest.newBuilder()
                .setCollection(FakeCluster.NAME)
                .setQuery(QUERY)
                .setK(k);
    }

    static KnnBatchRequest.Builder nearestOfEach(int queries, int k) {
        return KnnBatchRequest.newBuilder()
                .setCollection(FakeCluster.NAME)
                .addAllQueries(Collections.nCopies(queries, QUERY))
                .setK(k);
    }

    static RangeRequest.Builder range() {
        return RangeRequest.newBuilder()
                .setCollection(FakeCluster.NAME)
                .setQuery(QUERY)
                .setRadius(10);
    }

    static RangeBatchRequest.Builder rangeOfEach(int queries) {
        return RangeBatchRequest.newBuilder()
                .setCollection(FakeCluster.NAME)
                .addAllQueries(Collections.nCopies(queries, QUERY))
                .setRadius(10);
    }

    static List<Hit> hits(int... distances) {
        return IntStream.of(distances)
                .mapToObj(distance -> Hit.newBuilder()
                        .setId("at " + distance)
                        .setDistance(distance)
                        .build())
                .toList();
    }

    static QueryReport.Builder found(int query, int... distances) {
        return QueryReport.newBuilder().setQuery(query).addAllHits(hits(distances));
    }

    static QueryReport.Builder ended(int query, int... distances) {
        return found(query, distances).setStats(SearchStats.getDefaultInstance());
    }

    static SearchReply.Builder response(QueryReport.Builder... reports) {
        SearchReply.Builder response = SearchReply.newBuilder();
        List.of(reports).forEach(response::addReports);
        return response;
    }
}
