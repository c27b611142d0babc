package io.almagest.cli.server;

import io.almagest.cluster.catalog.EmbeddedZooKeeper;
import io.almagest.cluster.http.Routes;
import io.almagest.cluster.server.DataDirectory;
import io.almagest.cluster.server.Endpoint;
import io.almagest.cluster.server.Resources;
import io.almagest.cluster.server.ServerContext;
import io.almagest.cluster.server.Threads;
import io.almagest.cluster.wire.Limits;
import io.almagest.coordinator.Coordinator;
import io.almagest.index.Spaces;
import io.almagest.node.NodeBudget;
import io.almagest.node.ShardNode;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** ZooKeeper, a coordinator and shard nodes in this process, talking over real sockets. */
public final class LocalCluster implements AutoCloseable {
    private static final int MAX_NODES = 16;

    private final Resources resources;
    private final Coordinator coordinator;

    private LocalCluster(
            Resources resources,
            Path root,
            Endpoint endpoint,
            int nodes,
            @Nullable Integer maxReplicas,
            Spaces spaces,
            ServerContext surroundings) {
        this.resources = resources;
        DataDirectory directory = resources.add(DataDirectory.open(root, "standalone"));
        EmbeddedZooKeeper server = resources.add(EmbeddedZooKeeper.start(
                directory.resolve("zookeeper"), Endpoint.loopback(0), List.of(), surroundings.security()));
        resources.add(server.reportTo(surroundings.health()));
        String zooKeeper = server.address();
        // Nodes from an earlier start hold shards, so they start whatever was asked for this time.
        int count = nodes;
        while (Files.exists(directory.resolve("node-" + (count + 1)))) {
            count++;
        }
        NodeBudget budget = NodeBudget.ofProcess(count).withReplicas(maxReplicas);
        for (int node = 1; node <= count; node++) {
            resources.add(ShardNode.start(new ShardNode.Settings(
                    zooKeeper,
                    directory.resolve("node-" + node),
                    Endpoint.loopback(0),
                    0,
                    spaces,
                    budget,
                    surroundings)));
        }
        this.coordinator = resources.add(Coordinator.start(
                new Coordinator.Settings(zooKeeper, endpoint, spaces, Coordinator.DEFAULT_GRACE, surroundings)));
        Threads.waitUntil(coordinator::shardsHaveStarted, Duration.ofMinutes(1));
    }

    /** Returns once every shard serves. Only the coordinator listens at {@code endpoint}; the rest take free ports. */
    public static LocalCluster start(
            Path directory, Endpoint endpoint, int nodes, Spaces spaces, ServerContext surroundings) {
        return start(directory, endpoint, nodes, null, spaces, surroundings);
    }

    /** @param maxReplicas for each node, or null to go by its share of this process's limits */
    static LocalCluster start(
            Path directory,
            Endpoint endpoint,
            int nodes,
            @Nullable Integer maxReplicas,
            Spaces spaces,
            ServerContext surroundings) {
        Limits.check("the number of nodes", nodes, 1, MAX_NODES);
        return Resources.start(resources ->
                new LocalCluster(resources, directory, endpoint, nodes, maxReplicas, spaces, surroundings));
    }

    /** The coordinator's host:port. */
    public String address() {
        return coordinator.address();
    }

    /** The coordinator's JSON API and console. */
    public Routes routes() {
        return coordinator.routes();
    }

    @Override
    public void close() {
        resources.close();
    }
}
