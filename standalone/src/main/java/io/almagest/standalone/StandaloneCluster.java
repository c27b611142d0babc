package io.almagest.standalone;

import io.almagest.cluster.catalog.EmbeddedZooKeeper;
import io.almagest.cluster.http.Routes;
import io.almagest.cluster.server.DataDirectory;
import io.almagest.cluster.server.ListenAddress;
import io.almagest.cluster.server.Resources;
import io.almagest.cluster.server.ServerContext;
import io.almagest.cluster.server.Threads;
import io.almagest.cluster.warmup.SampleCollection;
import io.almagest.cluster.warmup.WarmUp;
import io.almagest.coordinator.Coordinator;
import io.almagest.coordinator.CoordinatorWarmUp;
import io.almagest.index.Spaces;
import io.almagest.model.Limits;
import io.almagest.node.NodeBudget;
import io.almagest.node.ShardNode;
import io.almagest.node.search.NodeWarmUp;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** ZooKeeper, a coordinator and shard nodes in this process, where the coordinator calls the nodes with no socket. */
public final class StandaloneCluster implements AutoCloseable {
    private static final int MAX_NODES = 16;

    private final Resources resources;
    private final Coordinator coordinator;

    private StandaloneCluster(
            Resources resources,
            Path root,
            ListenAddress listenAddress,
            int nodes,
            @Nullable Integer maxReplicas,
            Spaces spaces,
            ServerContext context) {
        this.resources = resources;
        DataDirectory directory = resources.add(DataDirectory.open(root, "standalone"));
        EmbeddedZooKeeper server = resources.add(EmbeddedZooKeeper.start(
                directory.resolve("zookeeper"), ListenAddress.loopback(0), List.of(), context.security()));
        resources.add(server.reportTo(context.health()));
        String zooKeeper = server.address();
        // Nodes from an earlier start hold shards, so they all start even if fewer were requested.
        int count = nodes;
        while (Files.exists(directory.resolve("node-" + (count + 1)))) {
            count++;
        }
        NodeBudget budget = NodeBudget.ofProcess(count).withMaxReplicas(maxReplicas);
        for (int node = 1; node <= count; node++) {
            resources.add(ShardNode.start(new ShardNode.Settings(
                    zooKeeper,
                    directory.resolve("node-" + node),
                    ListenAddress.loopback(0),
                    0,
                    spaces,
                    budget,
                    context)));
        }
        this.coordinator = resources.add(Coordinator.start(
                new Coordinator.Settings(zooKeeper, listenAddress, spaces, Coordinator.DEFAULT_GRACE, context)));
        Threads.waitUntil(coordinator::shardsHaveStarted, Duration.ofMinutes(1));
    }

    /** Returns once every shard serves. Only the coordinator listens at {@code listenAddress}; the rest take free ports. */
    public static StandaloneCluster start(
            Path directory, ListenAddress listenAddress, int nodes, Spaces spaces, ServerContext context) {
        return start(directory, listenAddress, nodes, null, spaces, context);
    }

    /**
     * Starts a cluster whose nodes each hold at most {@code maxReplicas}. Null derives that from each node's share of
     * the process's limits.
     */
    public static StandaloneCluster start(
            Path directory,
            ListenAddress listenAddress,
            int nodes,
            @Nullable Integer maxReplicas,
            Spaces spaces,
            ServerContext context) {
        Limits.check("the number of nodes", nodes, 1, MAX_NODES);
        return Resources.start(resources ->
                new StandaloneCluster(resources, directory, listenAddress, nodes, maxReplicas, spaces, context));
    }

    /** Warms up both sides of the query path together. */
    public static void warmUp(WarmUp warmUp) {
        SampleCollection sample = new SampleCollection();
        CoordinatorWarmUp.run(warmUp, sample, NodeWarmUp.sampleNode(warmUp, sample));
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
