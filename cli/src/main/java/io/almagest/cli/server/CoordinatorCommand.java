package io.almagest.cli.server;

import io.almagest.cli.options.PluginOptions;
import io.almagest.cluster.server.Resources;
import io.almagest.coordinator.Coordinator;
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

    @Mixin
    PluginOptions plugins;

    @Override
    String start(Resources resources) {
        return resources
                .add(Coordinator.start(zooKeeper, endpoint(port), plugins.spaces()))
                .address();
    }
}
