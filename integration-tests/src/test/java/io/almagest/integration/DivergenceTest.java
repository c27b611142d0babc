package io.almagest.integration;

import static io.almagest.client.Data.object;
import static io.almagest.client.Data.vector;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.almagest.client.RemoteCollection;
import io.almagest.v1.CreateRequest;
import io.almagest.v1.DataObject;
import io.grpc.Status;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.rocksdb.FlushOptions;
import org.rocksdb.Options;
import org.rocksdb.RocksDB;
import org.rocksdb.RocksDBException;

/** Replicas as release 0.1.0 could leave them: never compared, and not all alike. */
@Tag("slow")
class DivergenceTest {
    @TempDir
    Path directory;

    private final List<DataObject> line =
            IntStream.range(0, 10).mapToObj(x -> object("" + x, vector(x))).toList();
    private final DataObject lost = object("lost", vector(-1));

    private interface Edit {
        void apply(RocksDB store) throws RocksDBException;
    }

    private String fill(TestCluster cluster) {
        String name = cluster.create(
                CreateRequest.newBuilder().setDistance("euclidean").setShards(1).setReplicas(3));
        cluster.client().collection(name).upsert(line);
        cluster.awaitEqualReplicas(name, 3);
        return name;
    }

    /** Stops a node, and edits its one store, which is left as 0.1.0 wrote them: with no mark that it is verified. */
    private static void stopAndEdit(TestCluster cluster, int node, Edit edit) throws RocksDBException {
        cluster.node(node).close();
        try (Options options = new Options();
                RocksDB store = RocksDB.open(
                        options,
                        cluster.directoryOf(node)
                                .resolve("objects")
                                .toFile()
                                .listFiles()[0]
                                .toString());
                FlushOptions wait = new FlushOptions().setWaitForFlush(true)) {
            store.delete(new byte[] {'v'});
            edit.apply(store);
            store.flush(wait);
        }
    }

    @Test
    void aReplicaWithOtherObjectsNeverServesAndIsReplacedButKept() throws Exception {
        try (TestCluster cluster = new TestCluster(directory.resolve("cluster"), 3)) {
            String name = fill(cluster);
            stopAndEdit(cluster, 0, store -> store.put("olost".getBytes(UTF_8), lost.toByteArray()));
            stopAndEdit(cluster, 1, store -> {});
            stopAndEdit(cluster, 2, store -> {});

            cluster.startNode(0);
            cluster.startNode(1);
            RemoteCollection points = cluster.client().collection(name);
            SharedCluster.assertRefused(points::count, Status.Code.UNAVAILABLE, "shard 0");
            cluster.startNode(2);

            IntStream.range(0, 12).forEach(turn -> assertThat(points.scan()).isEqualTo(line));
            cluster.awaitEqualReplicas(name, 3);
            Path archive = directory.resolve("kept.zip");
            cluster.run("rescue", archive, "--data-dir", cluster.directoryOf(0).resolve("diverged"))
                    .succeeded();
            cluster.run("restore", archive, "--as", "kept").succeeded();
            assertThat(cluster.client().collection("kept").scan()).hasSize(11).contains(lost);
        }
    }

    @Test
    void aReplicaThatAppliedAnEntryWhichItsLeaderLacksIsReplaced() throws Exception {
        try (TestCluster cluster = new TestCluster(directory, 3)) {
            String name = fill(cluster);
            int follower = (cluster.leaderOf(name, 0) + 1) % 3;
            // It has applied entries of a term that the others have since left, beyond where their logs end.
            stopAndEdit(cluster, follower, store -> {
                ByteBuffer applied = ByteBuffer.wrap(store.get(new byte[] {'a'}));
                store.put(
                        new byte[] {'a'},
                        applied.putLong(Long.BYTES, applied.getLong(Long.BYTES) + 100)
                                .array());
            });
            int leader = cluster.leaderOf(name, 0);
            cluster.node(leader).close();
            cluster.startNode(leader);
            cluster.client().collection(name).upsert(List.of(object("later", vector(11))));

            cluster.startNode(follower);

            TestCluster.eventually(
                    "it is set aside",
                    () -> Files.exists(cluster.directoryOf(follower).resolve("diverged")));
            cluster.awaitEqualReplicas(name, 3);
            assertThat(cluster.client().collection(name).count()).isEqualTo(11);
        }
    }
}
