package io.almagest.integration;

import static io.almagest.integration.TestCluster.eventually;
import static org.assertj.core.api.Assertions.assertThat;

import io.almagest.client.BulkWriter;
import io.almagest.client.Data;
import io.almagest.client.RemoteCollection;
import io.almagest.cluster.server.Disk;
import io.almagest.cluster.server.Resources;
import io.almagest.cluster.server.Threads;
import io.almagest.node.ShardNode;
import io.almagest.node.shard.ChecksummedFile;
import io.almagest.v1.CreateRequest;
import io.almagest.v1.DataObject;
import io.almagest.v1.ShardStatus;
import io.almagest.v1.Value;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.ratis.proto.RaftProtos.LogEntryProto;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Shards that move or split while a client writes and searches, and must not notice. */
@Tag("slow")
class MovesTest {
    private final Resources resources = new Resources();
    private final AtomicBoolean stopping = new AtomicBoolean();
    private final Random random = new Random(1);
    private TestCluster cluster;
    private String name;
    private Oracle oracle;
    private CompletableFuture<Void> load;

    @TempDir
    Path directory;

    @AfterEach
    void stop() {
        stopping.set(true);
        resources.close();
    }

    private void startUnderLoad(int nodes, int shards, int replicas) {
        cluster = resources.add(new TestCluster(directory, nodes));
        name = cluster.create(CreateRequest.newBuilder()
                .setDistance("euclidean")
                .setShards(shards)
                .setReplicas(replicas));
        RemoteCollection points = cluster.client().collection(name);
        oracle = new Oracle(points.settings());
        points.upsert(oracle.remember(Oracle.randomObjects(IntStream.range(0, 2500), 4, random)));
        load = CompletableFuture.runAsync(
                () -> {
                    while (!stopping.get()) {
                        points.upsert(oracle.remember(Oracle.randomObjects(random.ints(5, 0, 3000), 4, random)));
                        String gone = "" + random.nextInt(3000);
                        assertThat(points.delete(List.of(gone))).isEqualTo(oracle.objects.remove(gone) == null ? 0 : 1);
                        Value query = Oracle.randomVector(4, random);
                        assertThat(points.knn(query, 5).getHitsList())
                                .isEqualTo(oracle.scan(query).subList(0, 5));
                        Threads.sleep(Duration.ofMillis(50));
                    }
                },
                TestCluster.OWN_THREAD);
    }

    private void assertNothingWasLost(int replicas) {
        stopping.set(true);
        load.join();
        cluster.awaitEqualReplicas(name, replicas);
        assertThat(cluster.client()
                        .collection(name)
                        .scan()
                        .collect(Collectors.toMap(DataObject::getId, object -> object)))
                .isEqualTo(oracle.objects);
    }

    private List<ShardStatus> replicasOn(ShardNode node) {
        return cluster.client().status().getShardsList().stream()
                .filter(replica -> replica.getNode().equals(node.id()))
                .toList();
    }

    @Test
    void aNewNodeGetsItsShareAndADrainedOneIsEmptied() {
        startUnderLoad(3, 4, 3);
        ShardNode added = cluster.addNode();
        eventually("it holds three replicas, and leads one", () -> {
            List<ShardStatus> held = replicasOn(added);
            return held.size() == 3
                    && held.stream().filter(ShardStatus::getLeader).count() == 1
                    && cluster.client().status().getShardsCount() == 12;
        });

        assertThat(cluster.run("drain", cluster.node(0).address()).succeeded()).contains("holds no replica");
        assertThat(cluster.run("status").succeeded())
                .containsPattern("shard-node \\(drained\\) .* 0 +0")
                .containsPattern("serving .* leader +\\d");
        eventually(
                "its files are gone",
                () -> cluster.directoryOf(0).resolve("objects").toFile().list().length == 0);
        cluster.node(0).close();
        assertNothingWasLost(3);
    }

    @ParameterizedTest
    @ValueSource(ints = {1, 3})
    void oneShardIsSplitIntoFourAndThoseAreSpread(int replicas) {
        startUnderLoad(4, 1, replicas);
        assertThat(cluster.run("update", name, "--shards", 4).succeeded()).contains("has 4 shards");
        eventually(
                "each node holds a quarter of the replicas",
                () -> cluster.nodes().stream().allMatch(node -> replicasOn(node).size() == replicas));
        assertNothingWasLost(replicas);
    }

    @Test
    void theReplicaCountChangesAndALostNodeIsReplaced() {
        startUnderLoad(4, 2, 1);
        assertThat(cluster.run("update", name, "--replicas", 3).succeeded()).contains("has 3 replicas");
        ShardNode lost = cluster.node(cluster.leaderOf(name, 0));
        cluster.setGrace(Duration.ofSeconds(1));
        lost.close();
        assertThat(replicasOn(lost)).isNotEmpty();

        stopping.set(true);
        load.join();
        cluster.restartCoordinator();
        eventually("its replicas are elsewhere", () -> replicasOn(lost).isEmpty());
        assertNothingWasLost(3);
        assertThat(cluster.run("update", name, "--replicas", 1).succeeded()).contains("has 1 replica");
        assertNothingWasLost(1);
    }

    @Test
    void aCopyOfAPurgedLogThatIsCutShortIsMadeAgain() {
        startUnderLoad(1, 1, 1);
        stopping.set(true);
        load.join();
        Map<String, String> bulk = Map.of("bulk", "x".repeat(60_000));
        try (BulkWriter writer = cluster.client().collection(name).bulkWriter()) {
            oracle.remember(IntStream.range(0, 700)
                            .mapToObj(i -> Data.object("bulk" + i, Data.vector(i, 0, 0, 0), bulk))
                            .toList())
                    .forEach(writer::add);
        }
        ShardNode added = cluster.addNode();
        cluster.run("drain", cluster.node(0).id(), "--no-wait").succeeded();
        eventually(
                "the copy has begun",
                () -> Stream.ofNullable(cluster.directoryOf(1)
                                .resolve("objects")
                                .toFile()
                                .list())
                        .flatMap(Arrays::stream)
                        .anyMatch(store -> store.contains(".")));
        added.close();
        cluster.restartCoordinator();
        cluster.startNode(1);
        eventually("the move ends", () -> replicasOn(cluster.node(0)).isEmpty());
        cluster.node(0).close();
        assertNothingWasLost(1);
    }

    /** Its files are put back to the joint configuration, while the other replica has gone on to the new one. */
    @Test
    void aJoinerThatRestartsHalfWayInStillVotes(@TempDir Path elsewhere) throws IOException {
        try (TestCluster two = new TestCluster(elsewhere, 2)) {
            String name = two.create("euclidean", 1);
            int source = two.leaderOf(name, 0);
            two.run("update", name, "--replicas", 2).succeeded();
            two.client().collection(name).upsert(Oracle.randomObjects(IntStream.range(0, 5), 2, new Random(1)));
            two.awaitEqualReplicas(name, 2);
            two.node(0).close();
            two.node(1).close();
            Path group = Disk.list(two.directoryOf(1 - source).resolve("raft")).stream()
                    .filter(path -> !path.endsWith("none"))
                    .findAny()
                    .orElseThrow();
            LogEntryProto.Builder members =
                    LogEntryProto.parseFrom(
                            ChecksummedFile.read(group.resolve("members")).orElseThrow())
                            .toBuilder();
            members.getConfigurationEntry().getPeersList().stream()
                    .filter(peer ->
                            peer.getId().toStringUtf8().equals(two.node(source).id()))
                    .forEach(members.getConfigurationEntryBuilder()::addOldPeers);
            Files.write(
                    group.resolve("members"),
                    ChecksummedFile.withChecksum(members.build().toByteArray()));
            Disk.list(group.resolve("current")).stream()
                    .filter(file -> file.getFileName().toString().startsWith("log_"))
                    .forEach(Disk::delete);

            two.startNode(0);
            two.startNode(1);

            two.awaitEqualReplicas(name, 2);
            assertThat(two.client().collection(name).count()).isEqualTo(5);
        }
    }
}
