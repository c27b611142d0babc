package io.almagest.integration;

import static io.almagest.client.Data.object;
import static io.almagest.client.Data.vector;
import static io.grpc.Status.Code.UNAVAILABLE;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowable;

import com.google.common.collect.Sets;
import io.almagest.client.Almagest;
import io.almagest.client.RemoteCollection;
import io.almagest.cluster.catalog.EmbeddedZooKeeper;
import io.almagest.cluster.catalog.Membership;
import io.almagest.cluster.catalog.ZooKeeperSession;
import io.almagest.cluster.security.Security;
import io.almagest.cluster.server.Disk;
import io.almagest.cluster.server.ListenAddress;
import io.almagest.cluster.server.ServerContext;
import io.almagest.coordinator.Coordinator;
import io.almagest.index.Spaces;
import io.almagest.model.ShardHash;
import io.almagest.node.ShardNode;
import io.almagest.stored.v1.MemberRecord;
import io.almagest.v1.DataObject;
import io.almagest.v1.DeleteRequest;
import io.almagest.v1.Hit;
import io.almagest.v1.KnnRequest;
import io.almagest.v1.KnnResponse;
import io.almagest.v1.ObjectServiceGrpc;
import io.almagest.v1.RangeRequest;
import io.almagest.v1.RangeResponse;
import io.almagest.v1.ShardStatus;
import io.almagest.v1.StatusResponse;
import io.almagest.v1.UpsertRequest;
import java.nio.file.Path;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Servers that stop and come back, and replies that are lost. */
class FaultsTest extends SharedCluster {
    private final List<DataObject> line =
            IntStream.range(0, 30).mapToObj(x -> object("" + x, vector(x))).toList();

    @Test
    void aMissingShardIsAnErrorUnlessPartialAnswersAreAllowed() {
        String name = cluster.create("euclidean", 3);
        RemoteCollection points = cluster.client().collection(name);
        points.upsert(line);
        int shard = ShardHash.shardOf("0", 3);
        int node = cluster.leaderOf(name, shard);
        List<String> others = line.stream()
                .map(DataObject::getId)
                .filter(id -> ShardHash.shardOf(id, 3) != shard)
                .toList();

        cluster.node(node).close();
        try {
            String named = "shard " + shard + " of '" + name + "'";
            assertRefused(() -> points.knn(vector(0), 1), UNAVAILABLE, named);
            assertRefused(() -> points.range(vector(0), 1), UNAVAILABLE, named);
            assertRefused(points::count, UNAVAILABLE, named);
            assertRefused(() -> points.get(List.of("0")), UNAVAILABLE, named);
            assertRefused(
                    () -> ObjectServiceGrpc.newBlockingStub(cluster.plainChannel())
                            .delete(DeleteRequest.newBuilder()
                                    .setCollection(name)
                                    .addIds("0")
                                    .addAllIds(others)
                                    .build()),
                    UNAVAILABLE,
                    named);

            KnnResponse knn = points.knn(KnnRequest.newBuilder()
                    .setQuery(vector(0))
                    .setK(30)
                    .setAllowPartial(true)
                    .setIncludePayload(true)
                    .build());
            assertThat(knn.getHitsList()).extracting(Hit::getId).isEqualTo(others);
            assertThat(knn)
                    .returns(false, KnnResponse::getExact)
                    .returns(List.of(shard), KnnResponse::getMissingShardsList);
            assertThat(points.range(
                            RangeRequest.newBuilder()
                                    .setQuery(vector(0))
                                    .setAllowPartial(true)
                                    .build(),
                            hit -> {}))
                    .returns(false, RangeResponse::getExact)
                    .returns(List.of(shard), RangeResponse::getMissingShardsList);
        } finally {
            cluster.startNode(node);
        }
        assertThat(points.knn(vector(0), 1).getHits(0).getId()).isEqualTo("0");
    }

    @Test
    void aCollectionDroppedWhileANodeIsDownNeverComesBack() {
        Path stores = cluster.directoryOf(0).resolve("objects");
        cluster.create("euclidean", 3);
        Set<String> others = Set.of(stores.toFile().list());
        String name = cluster.create("euclidean", 3);
        cluster.client().collection(name).upsert(line);
        Set<String> dropped = Sets.difference(Set.of(stores.toFile().list()), others);

        cluster.node(0).close();
        cluster.client().collection(name).drop();
        cluster.client().create(name, "cosine");
        cluster.startNode(0);

        assertThat(cluster.client().collection(name).count()).isZero();
        assertThat(stores.toFile().list()).doesNotContainAnyElementsOf(dropped);
        cluster.restartAll();
        assertThat(cluster.client().collection(name).scan()).isEmpty();
    }

    @Test
    void aWriteWhoseReplyIsLostIsAppliedOnce() throws Exception {
        String name = cluster.create("euclidean", 1);
        RemoteCollection direct = cluster.client().collection(name);
        try (ReplyDropper relay = new ReplyDropper(cluster.address());
                Almagest unlucky = Almagest.connect(relay.address())) {
            assertThat(unlucky.collection(name).count()).isZero();
            relay.swallowReplies();
            CompletableFuture<Void> first = CompletableFuture.runAsync(
                    () -> unlucky.collection(name).upsert(List.of(object("a", vector(1)))), TestCluster.OWN_THREAD);
            TestCluster.eventually("the first write arrives", () -> direct.count() == 1);
            direct.upsert(List.of(object("a", vector(2))));

            relay.cut();
            first.get();
        }

        assertThat(direct.get(List.of("a"))).containsExactly(object("a", vector(2)));
    }

    @Test
    void aRequestIdReusedForOtherContentLosesNoWrite() {
        String name = cluster.create("euclidean", 1);
        for (int x = 1; x <= 2; x++) {
            var unused = ObjectServiceGrpc.newBlockingStub(cluster.plainChannel())
                    .upsert(UpsertRequest.newBuilder()
                            .setCollection(name)
                            .setRequestId("same")
                            .addObjects(object("a", vector(x)))
                            .build());
        }

        assertThat(cluster.client().collection(name).scan()).containsExactly(object("a", vector(2)));
    }

    @Test
    void searchesAndWritesGoOnWithoutZooKeeper() {
        RemoteCollection points = create("euclidean", 3);
        points.upsert(line);
        RemoteCollection neverWritten = create("euclidean", 1);

        cluster.stopZooKeeper();
        try {
            assertThat(points.delete(List.of("0"))).isEqualTo(1);
            assertThat(points.knn(vector(0), 1).getHits(0).getId()).isEqualTo("1");
            assertRefused(points::drop, UNAVAILABLE, "ZooKeeper");
            assertRefused(() -> neverWritten.upsert(line), UNAVAILABLE, "first upsert", "ZooKeeper");
            assertThat(cluster.client().status().getZookeeperConnected()).isFalse();
        } finally {
            cluster.startZooKeeper();
        }
        TestCluster.eventually("all reconnect", () -> {
            StatusResponse status = cluster.client().status();
            return status.getZookeeperConnected() && status.getNodesCount() == 3;
        });
        assertThat(points.reindex().getIndexedObjects()).isEqualTo(29);
    }

    @Test
    void aNodeRefusesAForeignZooKeeperAndKeepsItsData(@TempDir Path elsewhere) {
        RemoteCollection points = create("euclidean", 3);
        points.upsert(line);
        cluster.node(0).close();

        try (EmbeddedZooKeeper foreign =
                EmbeddedZooKeeper.start(elsewhere, ListenAddress.loopback(0), List.of(), Security.OFF)) {
            assertThatThrownBy(() -> ShardNode.start(new ShardNode.Settings(
                            foreign.address(),
                            cluster.directoryOf(0),
                            ListenAddress.loopback(0),
                            0,
                            Spaces.BUILT_IN,
                            cluster.budget(),
                            ServerContext.insecure())))
                    .hasMessageContaining("belongs to cluster");
        } finally {
            cluster.startNode(0);
        }
        assertThat(points.count()).isEqualTo(30);
    }

    /** The servers get new sessions only once their old ones have timed out. */
    @Test
    void runningServersIgnoreAZooKeeperThatHasBeenReplaced(@TempDir Path directory) {
        try (TestCluster own = new TestCluster(directory, 1)) {
            RemoteCollection points = own.client().collection(own.create("euclidean", 2));
            points.upsert(line);
            own.stopZooKeeper();
            Disk.delete(directory.resolve("zookeeper"));
            own.startZooKeeper();
            try (Coordinator foreign = own.anotherCoordinator();
                    Almagest stranger = Almagest.connect(foreign.address())) {
                TestCluster.eventually(
                        "the coordinator notices",
                        () -> String.valueOf(catchThrowable(points::drop)).contains("no longer holds cluster"));
                assertThat(points.delete(List.of("0"))).isEqualTo(1);
                assertThat(points.count()).isEqualTo(29);
                assertThat(stranger.status().getNodesList()).isEmpty();
            }
        }
    }

    @Test
    void aNodeThatHasDiedUnnoticedGetsNoNewShard(@TempDir Path elsewhere) throws Exception {
        try (TestCluster own = new TestCluster(elsewhere, 2);
                ZooKeeperSession session = ZooKeeperSession.connect(own.zooKeeper(), Security.OFF)) {
            ShardNode dead = own.node(1);
            dead.close();
            try (AutoCloseable stillListed = Membership.join(
                    session,
                    MemberRecord.newBuilder()
                            .setNodeId(dead.id())
                            .setAddress(dead.address())
                            .setReplicationAddress(dead.address())
                            .addDistances("euclidean")
                            .setMaxReplicas(100)
                            .build())) {
                own.create("euclidean", 4);

                StatusResponse status = own.client().status();
                assertThat(status.getNodesCount()).isEqualTo(2);
                assertThat(status.getShardsList()).hasSize(4).allMatch(ShardStatus::getServing);
            }
        }
    }
}
