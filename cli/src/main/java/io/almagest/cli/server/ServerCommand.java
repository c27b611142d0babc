package io.almagest.cli.server;

import io.almagest.cli.options.Environment;
import io.almagest.cluster.http.HttpServer;
import io.almagest.cluster.metrics.Metrics;
import io.almagest.cluster.security.Security;
import io.almagest.cluster.server.Endpoint;
import io.almagest.cluster.server.Health;
import io.almagest.cluster.server.Resources;
import io.almagest.cluster.server.StartupException;
import io.almagest.cluster.server.ServerContext;
import io.almagest.cluster.server.Threads;
import io.almagest.cluster.wire.Limits;
import io.almagest.index.space.InvalidInputException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import org.slf4j.LoggerFactory;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;

/** A command that starts a server, says {@code ready}, and stops it cleanly when the process is told to end, or a part of it fails for good. */
public abstract class ServerCommand implements Runnable {
    public static final Set<String> NAMES = Set.of("standalone", "zookeeper", "shard-node", "coordinator");

    static final String FOOTER = "%nEach option can also be set in the environment: --data-dir as ALMAGEST_DATA_DIR.";

    private static final Duration STOP_LIMIT = Duration.ofSeconds(30);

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

    /** The value of its {@code --port}. */
    abstract int port();

    /** Starts the server among these resources. */
    abstract Started start(Resources resources, Endpoint endpoint, ServerContext surroundings);

    /** The port that an option gives, or else the one this far above {@code --port}. */
    final int portAbove(int offset, String option, @Nullable Integer given) {
        return Limits.check(option, Objects.requireNonNullElse(given, port() == 0 ? 0 : port() + offset), 0, 65_535);
    }

    @Override
    public final void run() {
        Endpoint endpoint = new Endpoint(bind, advertise, Limits.check("--port", port(), 0, 65_535));
        Endpoint http = endpoint.withPort(portAbove(1, "--http-port", httpPort));
        ServerContext surroundings = new ServerContext(security(endpoint), new Metrics(), new Health());
        surroundings.metrics().followProcess(surroundings.security());
        // A member that comes back may have a new address, and Java would remember the old one for 30 s.
        java.security.Security.setProperty("networkaddress.cache.ttl", "2");
        java.security.Security.setProperty("networkaddress.cache.negative.ttl", "1");
        try (Resources resources = new Resources()) {
            Runtime.getRuntime().addShutdownHook(new Thread(resources::close, "shutdown"));
            Started server = start(resources, endpoint, surroundings);
            String url = resources
                    .add(new HttpServer(new HttpServer.Settings(http, httpHosts, surroundings), server.routes()))
                    .url();
            LoggerFactory.getLogger(getClass()).info("HTTP is at {}", url);
            spec.commandLine().getOut().println("ready " + spec.name() + " " + server.address());
            String fault = surroundings.health().awaitFatal();
            haltAfter(STOP_LIMIT);
            throw new StartupException(
                    fault + ", so this server ends; its log has the cause, and its data is safe on disk");
        }
    }

    /** A part that has failed may never finish closing. */
    private static void haltAfter(Duration limit) {
        Threads.named("halt")
                .newThread(() -> {
                    Threads.sleep(limit);
                    Runtime.getRuntime().halt(1);
                })
                .start();
    }

    private Security security(Endpoint endpoint) {
        Security security = Security.load(secrets, Environment.of(spec));
        if (!security.isOn()
                && !insecure
                && !endpoint.socketAddress().getAddress().isLoopbackAddress()) {
            throw new InvalidInputException(
                    "--bind " + bind
                            + " lets anyone on the network read and change the data; give --secrets DIR, or --insecure if the network is trusted");
        }
        return security;
    }
}
