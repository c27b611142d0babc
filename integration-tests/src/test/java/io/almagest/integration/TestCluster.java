package io.almagest.integration;

import static org.assertj.core.api.Assertions.assertThat;

import io.almagest.cluster.server.Threads;
import io.almagest.index.Spaces;
import io.almagest.node.ShardNode;
import io.almagest.rig.InProcessCluster;
import io.almagest.v1.CreateRequest;
import io.almagest.v1.Move;
import io.almagest.v1.ShardStatus;
import io.almagest.v1.StatusRequest;
import java.net.http.HttpClient;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Executor;
import java.util.function.BooleanSupplier;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/** An {@link InProcessCluster} with the shortcuts and assertions that tests share. */
final class TestCluster extends InProcessCluster {
    /** For a task that blocks. Ratis needs the common pool, which may have one thread. */
    static final Executor OWN_THREAD = task -> new Thread(task).start();

    private int collections;

    TestCluster(Path root, int nodeCount) {
        this(root, nodeCount, Spaces.BUILT_IN);
    }

    TestCluster(Path root, int nodeCount, Spaces spaces) {
        super(root, nodeCount, spaces, List.of("search.example"));
    }

    /** The number of the node that leads a shard. */
    int leaderOf(String collection, int shard) {
        String id = client().status().getShardsList().stream()
                .filter(status ->
                        status.getCollection().equals(collection) && status.getShard() == shard && status.getLeader())
                .findAny()
                .orElseThrow()
                .getNode();
        return IntStream.range(0, nodes().size())
                .filter(node -> node(node).id().equals(id))
                .findAny()
                .orElseThrow();
    }

    int activeNodeCalls() {
        return nodes().stream().mapToInt(ShardNode::activeCalls).sum();
    }

    /** A client of the coordinator's HTTP port. */
    Web web() {
        return new Web(httpUrl(), HttpClient.newHttpClient(), Map.of());
    }

    /** Creates a collection, and returns its new name. */
    String create(String distance, int shards) {
        return create(CreateRequest.newBuilder().setDistance(distance).setShards(shards));
    }

    String create(CreateRequest.Builder settings) {
        return client().create(settings.setName("c" + collections++).build())
                .getCollection()
                .getName();
    }

    /** Runs a command line against this cluster. */
    Run run(Object... arguments) {
        return Run.of(Map.of("ALMAGEST_SERVER", address()), arguments);
    }

    /** Waits until each shard has this many replicas, all at rest and with one checksum. */
    void awaitEqualReplicas(String collection, int replicas) {
        eventually(
                "the replicas are equal",
                () -> client()
                        .status(StatusRequest.newBuilder().setChecksums(true).build())
                        .getShardsList()
                        .stream()
                        .filter(replica -> replica.getCollection().equals(collection))
                        .collect(Collectors.groupingBy(ShardStatus::getShard))
                        .values()
                        .stream()
                        .allMatch(shard -> shard.size() == replicas
                                && shard.stream()
                                        .allMatch(replica -> replica.getServing()
                                                && replica.getMove() == Move.MOVE_UNSPECIFIED
                                                && !replica.getChecksum().isEmpty()
                                                && replica.getChecksum()
                                                        .equals(shard.get(0).getChecksum()))));
    }

    static void eventually(String what, BooleanSupplier condition) {
        assertThat(Threads.waitUntil(condition, Duration.ofSeconds(60)))
                .as("within a minute, " + what)
                .isTrue();
    }
}
