package io.almagest.integration;

import static org.assertj.core.api.Assertions.assertThat;

import io.almagest.client.Almagest;
import io.almagest.client.BulkWriter;
import io.almagest.node.NodeBudget;
import io.almagest.rig.ServerArguments;
import io.almagest.rig.ServerProcess;
import io.almagest.v1.CreateRequest;
import io.almagest.v1.DataObject;
import io.grpc.Status;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Many shards in little memory, and more than fit. */
class CapacityTest {
    @TempDir
    Path directory;

    private static CreateRequest collection(String name, int shards, int replicas) {
        return CreateRequest.newBuilder()
                .setName(name)
                .setDistance("euclidean")
                .setShards(shards)
                .setReplicas(replicas)
                .build();
    }

    private ServerProcess standalone(String jvmFlag) {
        return TestJvm.start(ServerArguments.standalone(directory), jvmFlag);
    }

    /** There is direct memory for 30 Raft groups. */
    @Test
    @Tag("slow")
    void aNodeHoldsManyMoreShardsThanItCanRunGroupsFor() throws Exception {
        List<DataObject> objects = Oracle.randomObjects(IntStream.range(0, 1000), 4, new Random(1));
        try (ServerProcess server = standalone("-XX:MaxDirectMemorySize=64m");
                Almagest almagest = Almagest.connect(server.address())) {
            almagest.create(collection("wide", 64, 1));
            almagest.collection("wide").upsert(objects);
        }

        try (ServerProcess server = standalone("-XX:MaxDirectMemorySize=64m");
                Almagest almagest = Almagest.connect(server.address())) {
            assertThat(almagest.collection("wide").scan()).containsExactlyInAnyOrderElementsOf(objects);
        }
    }

    @Test
    @Tag("slow")
    void theHeapDoesNotGrowWithIdleShards() throws Exception {
        List<DataObject> sixMegabytes = Oracle.randomObjects(IntStream.range(0, 1500), 1024, new Random(1));
        try (ServerProcess server = standalone("-Xmx160m");
                Almagest almagest = Almagest.connect(server.address())) {
            for (int i = 0; i < 24; i++) {
                try (BulkWriter writer = almagest.create("c" + i, "euclidean").bulkWriter()) {
                    sixMegabytes.forEach(writer::add);
                }
            }

            assertThat(almagest.list()).hasSize(24).allMatch(collection -> collection.getObjects() == 1500);
        }
    }

    @Test
    void whatDoesNotFitIsRefusedWithTheCureAndTheRestGoOn() {
        try (TestCluster cluster = new TestCluster(directory, 0)) {
            NodeBudget ample = cluster.budget();
            cluster.setBudget(new NodeBudget(6, 4, ample.indexBufferBytes(), ample.storeBytes(), 0, ample.idleAfter()));
            cluster.addNode();
            cluster.addNode();
            Almagest almagest = cluster.client();
            almagest.create(collection("replicated", 2, 2));
            almagest.create(collection("plain", 6, 1));

            assertRefused(
                    () -> almagest.create(collection("more", 3, 1)),
                    "room for 3 replicas",
                    "have room for 2;",
                    "start another node");
            assertRefused(() -> cluster.client().drain(cluster.node(0).id()), "needs a shard node for each replica");
            cluster.run("update", "plain", "--replicas", 2).failed(1, "room for 12 replicas");
            almagest.collection("plain").drop();
            assertRefused(
                    () -> almagest.create(collection("more", 2, 2)),
                    "have room for 2 of replicated shards",
                    "a larger heap");

            almagest.create(collection("fits", 8, 1));
            List<DataObject> objects = Oracle.randomObjects(IntStream.range(0, 100), 2, new Random(1));
            for (String name : List.of("fits", "replicated")) {
                almagest.collection(name).upsert(objects);
                assertThat(almagest.collection(name).count()).isEqualTo(100);
            }
            assertThat(cluster.run("status").succeeded()).contains("6 (3 replicated)");
            almagest.collection("replicated").drop();
            assertRefused(() -> almagest.drain(cluster.node(0).id()), "moves 4 replicas", "have room for 2");
        }
    }

    private static void assertRefused(Runnable call, String... words) {
        SharedCluster.assertRefused(call, Status.Code.FAILED_PRECONDITION, words);
    }

    @Test
    void nodesThatHoldMoreThanTheyCanRunSaySoAndRecoverOnceSomeIsDropped() {
        try (TestCluster cluster = new TestCluster(directory, 2)) {
            for (String name : List.of("a", "b", "c")) {
                cluster.client().create(collection(name, 1, 2));
            }
            cluster.client().create(collection("plain", 2, 1));
            cluster.setBudget(new NodeBudget(100, 3, 64 << 20, 64 << 20, 0, Duration.ofSeconds(20)));
            cluster.restartAll();

            cluster.client().collection("plain").upsert(Oracle.randomObjects(IntStream.range(0, 10), 2, new Random(1)));
            assertThat(cluster.run("status").err()).contains("already runs the 2 replicas", "larger heap");
            cluster.client().collection("a").drop();

            cluster.awaitEqualReplicas("b", 2);
            cluster.awaitEqualReplicas("c", 2);
        }
    }

    private long bytesIn(TestCluster cluster, String part) {
        try (Stream<Path> files = Files.walk(cluster.directoryOf(0).resolve(part))) {
            return files.mapToLong(file -> file.toFile().length()).sum();
        } catch (IOException | UncheckedIOException deletedMeanwhile) {
            return Long.MAX_VALUE;
        }
    }

    @Test
    @Tag("slow")
    void idleReplicasGiveBackTheirLogsAndWhatWasDeletedAlsoAfterARestart() {
        try (TestCluster cluster = new TestCluster(directory, 0)) {
            cluster.setBudget(new NodeBudget(100, 100, 64 << 20, 64 << 20, 0, Duration.ofMillis(1500)));
            IntStream.range(0, 3).forEach(node -> cluster.addNode());
            cluster.client().create(collection("c", 1, 3));
            List<DataObject> objects = Oracle.randomObjects(IntStream.range(0, 1500), 1024, new Random(1));

            for (int run = 0; run < 2; run++) {
                cluster.restartAll();
                cluster.client().collection("c").upsert(objects);
                cluster.awaitEqualReplicas("c", 3);
                TestCluster.eventually("the log is purged", () -> bytesIn(cluster, "raft") < 300 << 10);
                TestCluster.eventually("the buffers are in files", () -> bytesIn(cluster, "index") > 6_000_000);
                assertThat(cluster.client().status().getShardsList())
                        .allMatch(replica -> replica.getFault().isEmpty());
            }
            cluster.client()
                    .collection("c")
                    .delete(objects.stream().skip(20).map(DataObject::getId).toList());

            TestCluster.eventually(
                    "the disk comes back", () -> bytesIn(cluster, "index") + bytesIn(cluster, "objects") < 600_000);
            assertThat(cluster.client().collection("c").scan())
                    .containsExactlyInAnyOrderElementsOf(objects.subList(0, 20));
        }
    }
}
