package io.almagest.cli.server;

import io.almagest.cli.options.PluginOptions;
import io.almagest.cluster.http.Routes;
import io.almagest.cluster.process.StartedServer;
import io.almagest.cluster.server.ListenAddress;
import io.almagest.cluster.server.Resources;
import io.almagest.cluster.server.ServerContext;
import io.almagest.cluster.warmup.WarmUp;
import io.almagest.node.NodeBudget;
import io.almagest.node.ShardNode;
import io.almagest.node.search.NodeWarmUp;
import java.nio.file.Path;
import java.time.Duration;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** {@code almagest shard-node}. */
@Command(
        name = "shard-node",
        description = "Run a node that stores and searches shards.",
        footer = ServerCommand.FOOTER)
public final class ShardNodeCommand extends ServerCommand {
    @Option(
            names = "--zookeeper",
            paramLabel = "HOST:PORT",
            required = true,
            description = "The ensemble, separated by commas.")
    String zooKeeper;

    @Option(names = "--data-dir", paramLabel = "DIR", required = true, description = "Where to keep the shards.")
    Path dataDirectory;

    @Option(
            names = "--port",
            paramLabel = "PORT",
            defaultValue = "7160",
            description = "The gRPC port (default: ${DEFAULT-VALUE}).")
    int port;

    @Option(names = "--replication-port", paramLabel = "PORT", description = "The Raft port (default: --port + 2).")
    @Nullable
    Integer replicationPort;

    @Mixin
    CapacityOption capacity;

    @Mixin
    PluginOptions plugins;

    @Mixin
    WarmUpOption warmUp;

    @Override
    int port() {
        return port;
    }

    @Override
    StartedServer start(Resources resources, ListenAddress listenAddress, ServerContext context) {
        ShardNode.Settings settings = new ShardNode.Settings(
                zooKeeper,
                dataDirectory,
                listenAddress,
                portAbove(2, "--replication-port", replicationPort),
                plugins.spaces(),
                NodeBudget.ofProcess(1).withMaxReplicas(capacity.value()),
                context);
        Duration warmUpLimit = warmUp.limit();
        ShardNode node = resources.add(ShardNode.start(settings));
        WarmUp.run(warmUpLimit, NodeWarmUp::run);
        return new StartedServer(node.address(), Routes.NONE);
    }
}
