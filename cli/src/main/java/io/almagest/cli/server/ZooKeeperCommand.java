package io.almagest.cli.server;

import com.google.common.net.HostAndPort;
import io.almagest.cluster.catalog.EmbeddedZooKeeper;
import io.almagest.cluster.http.Routes;
import io.almagest.cluster.process.StartedServer;
import io.almagest.cluster.server.ListenAddress;
import io.almagest.cluster.server.Resources;
import io.almagest.cluster.server.ServerContext;
import io.almagest.index.space.InvalidInputException;
import io.almagest.model.Quoting;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

/** {@code almagest zookeeper}. */
@Command(
        name = "zookeeper",
        description = "Run a ZooKeeper server, alone or in an ensemble.",
        footer = ServerCommand.FOOTER)
public final class ZooKeeperCommand extends ServerCommand {
    @Option(names = "--data-dir", paramLabel = "DIR", required = true, description = "Where to keep the catalog.")
    Path dataDirectory;

    @Option(
            names = "--port",
            paramLabel = "PORT",
            defaultValue = "2181",
            description = "The client port (default: ${DEFAULT-VALUE}).")
    int port;

    @Option(
            names = "--ensemble",
            paramLabel = "HOST:PORT",
            split = ",",
            description =
                    "Every member, this one too, in the same order on each. They also use their --port + 2 and + 3.")
    List<String> ensemble = new ArrayList<>();

    @Override
    int port() {
        return port;
    }

    @Override
    StartedServer start(Resources resources, ListenAddress listenAddress, ServerContext context) {
        EmbeddedZooKeeper zooKeeper = resources.add(EmbeddedZooKeeper.start(
                dataDirectory,
                listenAddress,
                ensemble.stream().map(this::member).toList(),
                context.security()));
        resources.add(zooKeeper.reportTo(context.health()));
        return new StartedServer(zooKeeper.address(), Routes.NONE);
    }

    private HostAndPort member(String address) {
        try {
            return HostAndPort.fromString(address.strip()).withDefaultPort(port);
        } catch (IllegalArgumentException e) {
            throw new InvalidInputException(
                    "--ensemble has " + Quoting.quote(address) + "; it must be HOST:PORT,HOST:PORT,...");
        }
    }
}
