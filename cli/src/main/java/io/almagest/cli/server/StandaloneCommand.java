package io.almagest.cli.server;

import io.almagest.cli.options.PluginOptions;
import io.almagest.cluster.process.StartedServer;
import io.almagest.cluster.server.ListenAddress;
import io.almagest.cluster.server.Resources;
import io.almagest.cluster.server.ServerContext;
import io.almagest.cluster.warmup.WarmUp;
import io.almagest.standalone.StandaloneCluster;
import java.nio.file.Path;
import java.time.Duration;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** {@code almagest standalone}. */
@Command(
        name = "standalone",
        description = "Run ZooKeeper, a coordinator and shard nodes in one process.",
        footer = ServerCommand.FOOTER)
public final class StandaloneCommand extends ServerCommand {
    @Option(names = "--data-dir", paramLabel = "DIR", required = true, description = "Where to keep the data.")
    Path dataDirectory;

    @Option(
            names = "--port",
            paramLabel = "PORT",
            defaultValue = "7150",
            description = "The gRPC port (default: ${DEFAULT-VALUE}).")
    int port;

    @Option(
            names = "--nodes",
            paramLabel = "N",
            defaultValue = "1",
            description = "How many shard nodes (default: ${DEFAULT-VALUE}).")
    int nodes;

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
        Duration warmUpLimit = warmUp.limit();
        StandaloneCluster cluster = resources.add(StandaloneCluster.start(
                dataDirectory, listenAddress, nodes, capacity.value(), plugins.spaces(), context));
        WarmUp.run(warmUpLimit, StandaloneCluster::warmUp);
        return new StartedServer(cluster.address(), cluster.routes());
    }
}
