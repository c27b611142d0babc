package io.almagest.integration;

import static io.almagest.client.Data.vector;
import static io.almagest.integration.SharedCluster.assertRefused;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowableOfType;

import io.almagest.client.BulkWriter;
import io.almagest.client.Data;
import io.almagest.client.RemoteCollection;
import io.almagest.cluster.server.Threads;
import io.almagest.v1.Bound;
import io.almagest.v1.KnnBatchRequest;
import io.almagest.v1.RangeRequest;
import io.almagest.v1.RangeResponse;
import io.almagest.v1.SearchServiceGrpc;
import io.grpc.Status;
import io.grpc.StatusException;
import io.grpc.stub.BlockingClientCall;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;

/** Range streams far larger than a message, and clients that do not read them. */
class StreamingTest extends SharedCluster {
    private static final int OBJECTS = 200_000;

    private RangeRequest everything;

    @BeforeAll
    void load() {
        String name = cluster.create("euclidean", 3);
        try (BulkWriter writer = cluster.client().collection(name).bulkWriter()) {
            for (int id = 0; id < OBJECTS; id++) {
                writer.add(Data.object("" + id, vector(id % 1000, id % 7), Map.of("padding", "x".repeat(400))));
            }
        }
        everything = RangeRequest.newBuilder()
                .setCollection(name)
                .setQuery(vector(0, 0))
                .setRadius(1e9)
                .setIncludePayload(true)
                .build();
    }

    private SearchServiceGrpc.SearchServiceBlockingV2Stub stub() {
        return SearchServiceGrpc.newBlockingV2Stub(cluster.plainChannel());
    }

    private void assertNodesBecomeIdle() {
        TestCluster.eventually("the nodes stop working", () -> cluster.activeNodeCalls() == 0);
    }

    @Test
    void aSlowReaderHoldsTheNodesBackAndStillGetsEveryHit() throws Exception {
        var stream = stub().range(everything);
        List<String> ids = new ArrayList<>();
        RangeResponse reply = stream.read();

        // Were 80 MB of hits buffered on the way, the nodes would finish without being read.
        assertThat(Threads.waitUntil(() -> cluster.activeNodeCalls() == 0, Duration.ofSeconds(3)))
                .isFalse();

        for (; reply.getHitsCount() > 0; reply = stream.read()) {
            reply.getHitsList().forEach(hit -> ids.add(hit.getId()));
        }
        assertThat(ids).hasSize(OBJECTS);
        assertThat(new HashSet<>(ids)).hasSize(OBJECTS);
        assertThat(reply.getExact()).isTrue();
        assertNodesBecomeIdle();
    }

    @Test
    void slowReadersDelayNobodyElseThoughTheyShareTheNodesStreams() throws Exception {
        List<BlockingClientCall<?, RangeResponse>> stalled = new ArrayList<>();
        // More than a node has workers, and a coordinator event loops.
        for (int i = 0; i < 2 * Runtime.getRuntime().availableProcessors() + 1; i++) {
            stalled.add(stub().range(everything));
            stalled.get(i).read();
        }
        List<String> ids = new ArrayList<>();

        cluster.client()
                .collection(everything.getCollection())
                .range(everything.toBuilder().setIncludePayload(false).build(), hit -> ids.add(hit.getId()));

        assertThat(ids).hasSize(OBJECTS);
        assertThat(cluster.activeNodeCalls()).isGreaterThanOrEqualTo(stalled.size());
        stalled.forEach(stream -> stream.cancel("enough", null));
        assertNodesBecomeIdle();
    }

    @Test
    void cancellingStopsTheNodes() throws Exception {
        var stream = stub().range(everything);
        stream.read();
        assertThat(cluster.activeNodeCalls()).isPositive();

        stream.cancel("enough", null);

        assertNodesBecomeIdle();
    }

    @Test
    void aDeadlineStopsTheNodesAndIsNeverTakenForAPartialAnswer() {
        RemoteCollection hurried =
                cluster.client().collection(everything.getCollection()).withTimeout(Duration.ofMillis(300));
        KnnBatchRequest minutesOfWork = KnnBatchRequest.newBuilder()
                .addAllQueries(Collections.nCopies(10_000, vector(0, 0)))
                .setK(100)
                .setBound(Bound.BOUND_NONE)
                .setAllowPartial(true)
                .build();

        assertRefused(() -> hurried.knnBatch(minutesOfWork), Status.Code.DEADLINE_EXCEEDED, "DEADLINE");
        assertRefused(
                () -> hurried.range(
                        everything,
                        hit -> Threads.sleep(Duration.ofMillis(hit.getId().endsWith("00") ? 20 : 0))),
                Status.Code.DEADLINE_EXCEEDED,
                "DEADLINE");
        assertNodesBecomeIdle();
    }

    @Test
    void aNodeLostInMidStreamIsAnErrorAndNotAShortAnswer() throws Exception {
        var stream = stub().range(everything);
        stream.read();
        cluster.node(0).close();

        StatusException failure = catchThrowableOfType(StatusException.class, () -> {
            while (stream.read() != null) {}
        });
        cluster.startNode(0);

        assertThat(failure).hasMessageContainingAll("UNAVAILABLE", "shard ");
    }
}
