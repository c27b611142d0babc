package io.almagest.cli.server;

import io.almagest.cli.options.Environment;
import io.almagest.cluster.process.ServerRunner;
import io.almagest.cluster.process.StartedServer;
import io.almagest.cluster.security.Security;
import io.almagest.cluster.server.ListenAddress;
import io.almagest.cluster.server.Resources;
import io.almagest.cluster.server.ServerContext;
import io.almagest.index.space.InvalidInputException;
import io.almagest.model.Limits;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;

/** A command that runs a server, and prints {@code ready} once it serves. */
public abstract class ServerCommand implements Runnable {
    public static final Set<String> NAMES = Set.of("standalone", "zookeeper", "shard-node", "coordinator");

    static final String FOOTER = "%nEach option can also be set in the environment: --data-dir as ALMAGEST_DATA_DIR.";

    @Spec
    CommandSpec spec;

    @Option(
            names = "--bind",
            paramLabel = "HOST",
            defaultValue = "127.0.0.1",
            description = "The address to listen on (default: ${DEFAULT-VALUE}).")
    String bind;

    @Option(
            names = "--advertise",
            paramLabel = "HOST",
            description = "The name that others reach this server by (default: the bound address).")
    @Nullable
    String advertise;

    @Option(
            names = "--http-port",
            paramLabel = "PORT",
            description =
                    "The port for health, metrics and a coordinator's JSON API and console (default: --port + 1).")
    @Nullable
    Integer httpPort;

    @Option(
            names = "--http-hosts",
            paramLabel = "HOST",
            split = ",",
            description = "Other names that HTTP clients may reach this server by, while it has no --secrets.")
    List<String> httpHosts = new ArrayList<>();

    @Option(
            names = "--secrets",
            paramLabel = "DIR",
            description = "Turn on TLS, API keys and ZooKeeper's ACLs, with files such as 'almagest secrets' makes.")
    @Nullable
    Path secrets;

    @Option(names = "--insecure", description = "Listen beyond loopback without --secrets.")
    boolean insecure;

    /** The value of the command's {@code --port}. */
    abstract int port();

    /** Starts the server, and adds what must be closed to {@code resources}. */
    abstract StartedServer start(Resources resources, ListenAddress listenAddress, ServerContext context);

    /** The port that an option gives, or else the one this far above {@code --port}. */
    final int portAbove(int offset, String option, @Nullable Integer given) {
        return Limits.check(option, Objects.requireNonNullElse(given, port() == 0 ? 0 : port() + offset), 0, 65_535);
    }

    @Override
    public final void run() {
        ListenAddress listenAddress = new ListenAddress(bind, advertise, Limits.check("--port", port(), 0, 65_535));
        ListenAddress http = listenAddress.withPort(portAbove(1, "--http-port", httpPort));
        new ServerRunner(listenAddress, http, httpHosts, security(listenAddress))
                .run(
                        this::start,
                        address -> spec.commandLine().getOut().println("ready " + spec.name() + " " + address));
    }

    private Security security(ListenAddress listenAddress) {
        Security security = Security.load(secrets, Environment.of(spec));
        if (!security.isOn()
                && !insecure
                && !listenAddress.socketAddress().getAddress().isLoopbackAddress()) {
            throw new InvalidInputException(
                    "--bind " + bind
                            + " lets anyone on the network read and change the data; give --secrets DIR, or --insecure if the network is trusted");
        }
        return security;
    }
}
