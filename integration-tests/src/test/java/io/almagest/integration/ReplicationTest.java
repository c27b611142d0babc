package io.almagest.integration;

import static io.almagest.client.Data.object;
import static io.almagest.client.Data.vector;
import static io.almagest.integration.TestCluster.eventually;
import static io.grpc.Status.Code.FAILED_PRECONDITION;
import static io.grpc.Status.Code.UNAVAILABLE;
import static org.assertj.core.api.Assertions.assertThat;

import io.almagest.client.Almagest;
import io.almagest.client.BulkWriter;
import io.almagest.client.RemoteCollection;
import io.almagest.cluster.security.Security;
import io.almagest.cluster.server.Channels;
import io.almagest.cluster.server.Disk;
import io.almagest.cluster.server.Resources;
import io.almagest.coordinator.Coordinator;
import io.almagest.node.v1.HandOverRequest;
import io.almagest.node.v1.ShardServiceGrpc;
import io.almagest.v1.Consistency;
import io.almagest.v1.CreateRequest;
import io.almagest.v1.DataObject;
import io.almagest.v1.KnnRequest;
import io.almagest.v1.KnnResponse;
import io.almagest.v1.RangeRequest;
import io.almagest.v1.RangeResponse;
import io.grpc.ManagedChannel;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Three replicas on three nodes, some of which stop. */
@Tag("slow")
class ReplicationTest extends SharedCluster {
    private static final KnnRequest NEAREST =
            KnnRequest.newBuilder().setQuery(vector(0)).setK(1).build();

    private final List<DataObject> line =
            IntStream.range(0, 30).mapToObj(x -> object("" + x, vector(x))).toList();
    private final Resources resources = new Resources();
    private String name;
    private RemoteCollection points;

    private void createReplicated(int shards) {
        name = cluster.create(CreateRequest.newBuilder()
                .setDistance("euclidean")
                .setShards(shards)
                .setReplicas(3));
        points = cluster.client().collection(name);
        resources.add(points::drop);
        points.upsert(line);
    }

    @AfterEach
    void restore() {
        resources.close();
    }

    private void stop(int node) {
        cluster.node(node).close();
        resources.add(() -> {
            cluster.node(node).close();
            cluster.startNode(node);
        });
    }

    private Almagest freshCoordinator() {
        return resources.add(
                Almagest.connect(resources.add(cluster.anotherCoordinator()).address()));
    }

    @Test
    void searchesSpreadOverTheReplicas() {
        createReplicated(1);
        Set<String> asked = new HashSet<>();
        eventually(
                "every node has answered",
                () -> asked.add(points.knn(NEAREST.toBuilder().setExplain(true).build())
                                .getStats()
                                .getNodes(0)
                                .getNode())
                        && asked.size() == 3);
    }

    @Test
    void anObjectDeletedWhileAReplicaIsDownNeverComesBack() {
        createReplicated(1);
        int leader = cluster.leaderOf(name, 0);
        stop(leader);
        assertThat(points.delete(List.of("0"))).isEqualTo(1);
        RemoteCollection fresh = freshCoordinator().collection(name);
        cluster.startNode(leader);
        for (int i = 0; i < 30; i++) {
            assertThat(fresh.knn(NEAREST).getHits(0).getId()).isEqualTo("1");
        }
        cluster.awaitEqualReplicas(name, 3);
    }

    @Test
    void withoutAMajorityOnlyStaleReadsAreAnsweredAndSaySo(@TempDir Path directory) {
        createReplicated(1);
        cluster.awaitEqualReplicas(name, 3);
        stop(0);
        stop(1);
        assertRefused(
                () -> points.withConsistency(Consistency.CONSISTENCY_STRONG).knn(NEAREST), UNAVAILABLE, "shard 0");
        eventually(
                "the last replica knows that it is alone",
                () -> !points.describe().getMissingShardsList().isEmpty());
        assertRefused(() -> points.knn(NEAREST), UNAVAILABLE, "shard 0");

        KnnResponse stale =
                points.withConsistency(Consistency.CONSISTENCY_STALE).knn(NEAREST);
        assertThat(stale).returns(true, KnnResponse::getStale).returns(false, KnnResponse::getExact);
        assertThat(stale.getHits(0).getId()).isEqualTo("0");
        assertThat(cluster.run("search", name, "--query", 0, "-k", 1, "--consistency", "stale", "--format", "jsonl")
                        .succeeded())
                .contains("\"exact\":false,\"stale\":true");
        cluster.run("backup", directory.resolve("b.zip"), name).failed(1, "shard 0");
        assertThat(directory).isEmptyDirectory();
        assertThat(cluster.run("backup", directory.resolve("b.zip"), name, "--stale")
                        .succeeded())
                .contains("30 objects");
    }

    @Test
    void aReadWaitsForTheWritesThatItsTokenNames() {
        createReplicated(1);
        RemoteCollection elsewhere = freshCoordinator().collection(name).withConsistency(Consistency.CONSISTENCY_STALE);
        // Farther on than any no-op or election will take the log.
        long position = points.token().getPositionsOrThrow(0) + 20;
        double attemptsBefore = finishedNodeSearches();
        CompletableFuture<KnnResponse> waiting = CompletableFuture.supplyAsync(
                () -> elsewhere.knn(NEAREST.toBuilder()
                        .setAfter(points.token().toBuilder().putPositions(0, position))
                        .build()),
                TestCluster.OWN_THREAD);
        // A replica that is behind the token waits briefly and then gives up, and the coordinator tries the next.
        eventually(
                "two replicas have been tried", () -> waiting.isDone() || finishedNodeSearches() >= attemptsBefore + 2);
        assertThat(waiting)
                .as("the read, before its token's position is written")
                .isNotDone();
        points.delete(List.of("0"));
        while (points.token().getPositionsOrThrow(0) < position) {
            points.delete(List.of("none"));
        }
        assertThat(waiting.join().getHits(0).getId()).isEqualTo("1");
    }

    /** The search calls that the nodes have finished, with any outcome. */
    private double finishedNodeSearches() {
        return Web.sum(
                cluster.nodeMetrics()
                        .lines()
                        .filter(line -> line.contains("ShardService/Search"))
                        .collect(Collectors.joining("\n")),
                "almagest_call_duration_seconds_count");
    }

    @Test
    void aStrongReadSeesWhatAnotherCoordinatorHasJustWritten() {
        createReplicated(3);
        RemoteCollection elsewhere =
                freshCoordinator().collection(name).withConsistency(Consistency.CONSISTENCY_STRONG);
        for (int x = 0; x < 29; x++) {
            points.delete(List.of("" + x));
            assertThat(elsewhere.knn(NEAREST).getHits(0).getId()).isEqualTo("" + (x + 1));
        }
    }

    @Test
    void theClientMovesToAnotherCoordinatorAndItsRetryIsAppliedOnce() throws Exception {
        createReplicated(1);
        Coordinator first = resources.add(cluster.anotherCoordinator());
        ReplyDropper relay = resources.add(new ReplyDropper(first.address()));
        RemoteCollection unlucky = resources
                .add(Almagest.connect(relay.address() + "," + cluster.address()))
                .collection(name);
        assertThat(unlucky.count()).isEqualTo(30);

        relay.swallowReplies();
        CompletableFuture<Void> write = CompletableFuture.runAsync(
                () -> unlucky.upsert(List.of(object("a", vector(1)))), TestCluster.OWN_THREAD);
        eventually("the first write arrives", () -> points.count() == 31);
        points.upsert(List.of(object("a", vector(2))));
        relay.close();
        write.get();
        assertThat(unlucky.get(List.of("a"))).containsExactly(object("a", vector(2)));
        assertThat(Run.of(Map.of(), "count", name, "--server", relay.address() + ", " + cluster.address())
                        .succeeded())
                .isEqualTo("31\n");
    }

    @Test
    void aRangeStreamThatLosesItsNodeGoesOnWithNoDuplicates() {
        createReplicated(3);
        Map<String, String> bulk = Map.of("bulk", "x".repeat(30_000));
        try (BulkWriter writer = points.bulkWriter()) {
            IntStream.range(30, 1500).forEach(x -> writer.add(object("" + x, vector(x), bulk)));
        }

        List<String> ids = new ArrayList<>();
        RangeResponse last = points.range(
                RangeRequest.newBuilder()
                        .setQuery(vector(0))
                        .setRadius(1e9)
                        .setIncludePayload(true)
                        .build(),
                hit -> {
                    if (ids.isEmpty()) {
                        // The rest cannot fit in the streams' windows, so some node is still sending.
                        eventually("a node is held up", () -> cluster.activeNodeCalls() >= 2);
                        stop(IntStream.range(0, 3)
                                .boxed()
                                .max(Comparator.comparing(
                                        node -> cluster.node(node).activeCalls()))
                                .orElseThrow());
                    }
                    ids.add(hit.getId());
                });
        assertThat(ids).hasSize(1500).doesNotHaveDuplicates();
        assertThat(last).returns(true, RangeResponse::getExact).returns(1500L, RangeResponse::getCount);
    }

    @Test
    void aDamagedReplicaIsCopiedAgain() {
        createReplicated(2);
        stop(0);
        Disk.delete(cluster.directoryOf(0).resolve("raft"));
        cluster.startNode(0);
        points.delete(List.of("0"));
        cluster.awaitEqualReplicas(name, 3);
        assertThat(points.count()).isEqualTo(29);
    }

    @Test
    void aFollowerThatStoppedJustWhereTheLogNowBeginsCatchesUp() {
        createReplicated(1);
        Map<String, String> bulk = Map.of("bulk", "x".repeat(60_000));
        // Entries of nearly 1 MB: a little less than one snapshot's worth, and then more than two.
        List<DataObject> entry = IntStream.range(0, 15)
                .mapToObj(x -> object("" + x, vector(x), bulk))
                .toList();
        IntStream.range(0, 35).forEach(i -> points.upsert(entry));
        cluster.awaitEqualReplicas(name, 3);
        int leader = cluster.leaderOf(name, 0);
        int follower = (leader + 1) % 3;
        stop(follower);
        // A new term starts a new file of the log, and the log is purged by the file.
        ManagedChannel channel =
                Channels.to(cluster.node(leader).id(), cluster.node(leader).address(), Security.OFF);
        resources.add(channel::shutdownNow);
        ShardServiceGrpc.newBlockingStub(channel)
                .handOver(HandOverRequest.newBuilder()
                        .setCollectionId(points.token().getCollectionId())
                        .setSuccessor(cluster.node((leader + 2) % 3).id())
                        .build());
        IntStream.range(0, 85).forEach(i -> points.upsert(entry));
        points.delete(List.of("0"));

        cluster.startNode(follower);

        cluster.awaitEqualReplicas(name, 3);
    }

    @Test
    void replicasNeedANodeEach() {
        createReplicated(1);
        assertRefused(
                () -> cluster.create(
                        CreateRequest.newBuilder().setDistance("euclidean").setReplicas(4)),
                FAILED_PRECONDITION,
                "which is 4",
                "would have 3");
        assertRefused(() -> points.setReplicas(4), FAILED_PRECONDITION, "which is 4");
        cluster.run("drain", cluster.node(0).address()).failed(1, "would have 2", "almagest update");
        cluster.run("drain", "../collections").failed(2, "no shard node '../collections'");
        cluster.run("update", name, "--replicas", 8).failed(2, "1 to 7");
    }
}
