package io.almagest.cli.server;

import io.almagest.cluster.server.Endpoint;
import io.almagest.cluster.server.Resources;
import io.almagest.cluster.server.Threads;
import io.almagest.cluster.wire.Limits;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;

/** A command that starts a server, says {@code ready}, and stops it cleanly when the process is told to end. */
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

    /** Starts the server among these resources, and returns its address. */
    abstract String start(Resources resources);

    final Endpoint endpoint(int port) {
        return new Endpoint(bind, advertise, Limits.check("--port", port, 0, 65_535));
    }

    @Override
    public final void run() {
        try (Resources resources = new Resources()) {
            Runtime.getRuntime().addShutdownHook(new Thread(resources::close, "shutdown"));
            String address = start(resources);
            spec.commandLine().getOut().println("ready " + spec.name() + " " + address);
            Threads.await(new CompletableFuture<>());
        }
    }
}
