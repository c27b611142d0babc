package io.almagest.cli.server;

import io.almagest.cluster.catalog.EmbeddedZooKeeper;
import io.almagest.cluster.server.Resources;
import java.nio.file.Path;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

/** {@code almagest zookeeper}. */
@Command(name = "zookeeper", description = "Run a ZooKeeper server of one member.", footer = ServerCommand.FOOTER)
public final class ZooKeeperCommand extends ServerCommand {
    @Option(names = "--data-dir", paramLabel = "DIR", required = true, description = "Where to keep the catalog.")
    Path dataDirectory;

    @Option(
            names = "--port",
            paramLabel = "PORT",
            defaultValue = "2181",
            description = "The client port (default: ${DEFAULT-VALUE}).")
    int port;

    @Override
    String start(Resources resources) {
        return resources
                .add(EmbeddedZooKeeper.start(dataDirectory, endpoint(port)))
                .address();
    }
}
