package io.almagest.cli.server;

import io.almagest.cli.options.PluginOptions;
import io.almagest.cluster.process.StartedServer;
import io.almagest.cluster.server.ListenAddress;
import io.almagest.cluster.server.Resources;
import io.almagest.cluster.server.ServerContext;
import io.almagest.cluster.warmup.WarmUp;
import io.almagest.coordinator.Coordinator;
import io.almagest.coordinator.CoordinatorWarmUp;
import io.almagest.model.Limits;
import java.time.Duration;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** {@code almagest coordinator}. */
@Command(name = "coordinator", description = "Run a coordinator, which clients talk to.", footer = ServerCommand.FOOTER)
public final class CoordinatorCommand extends ServerCommand {
    @Option(
            names = "--zookeeper",
            paramLabel = "HOST:PORT",
            required = true,
            description = "The ensemble, separated by commas.")
    String zooKeeper;

    @Option(
            names = "--port",
            paramLabel = "PORT",
            defaultValue = "7150",
            description = "The gRPC port (default: ${DEFAULT-VALUE}).")
    int port;

    @Option(
            names = "--grace",
            paramLabel = "SECONDS",
            description = "How long a replica may be away before it is replaced (default: ${DEFAULT-VALUE}).")
    int grace = (int) Coordinator.DEFAULT_GRACE.toSeconds();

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
        Duration gracePeriod = Duration.ofSeconds(Limits.check("--grace", grace, 1, Integer.MAX_VALUE));
        Duration warmUpLimit = warmUp.limit();
        Coordinator coordinator = resources.add(Coordinator.start(
                new Coordinator.Settings(zooKeeper, listenAddress, plugins.spaces(), gracePeriod, context)));
        WarmUp.run(warmUpLimit, CoordinatorWarmUp::run);
        return new StartedServer(coordinator.address(), coordinator.routes());
    }
}
