package io.almagest.cluster.process;

import io.almagest.cluster.http.HttpServer;
import io.almagest.cluster.metrics.Metrics;
import io.almagest.cluster.security.Security;
import io.almagest.cluster.server.Health;
import io.almagest.cluster.server.ListenAddress;
import io.almagest.cluster.server.Resources;
import io.almagest.cluster.server.ServerContext;
import io.almagest.cluster.server.StartupException;
import io.almagest.cluster.server.Threads;
import java.time.Duration;
import java.util.List;
import java.util.function.Consumer;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Runs a server as the whole of a process, with its metrics, health and HTTP port. It stops the server cleanly when the
 * process is told to end, or when a health check reports a fatal problem.
 *
 * @param httpHosts other names that HTTP clients may use for the server
 */
public record ServerRunner(ListenAddress listenAddress, ListenAddress http, List<String> httpHosts, Security security) {
    private static final Logger LOG = LoggerFactory.getLogger(ServerRunner.class);
    private static final Duration STOP_LIMIT = Duration.ofSeconds(30);

    /** Starts one kind of server. */
    public interface Starter {
        /** Adds whatever must be closed to {@code resources}. */
        StartedServer start(Resources resources, ListenAddress listenAddress, ServerContext context);
    }

    /**
     * Never returns normally: it throws {@link StartupException} if the server cannot start or go on.
     *
     * @param onReady gets the host:port that the server serves on
     */
    public void run(Starter starter, Consumer<String> onReady) {
        ServerContext context = new ServerContext(security, new Metrics(), new Health());
        context.metrics().registerProcessGauges(security);
        // A member that comes back may have a new address, and Java would cache the old one for 30 s.
        java.security.Security.setProperty("networkaddress.cache.ttl", "2");
        java.security.Security.setProperty("networkaddress.cache.negative.ttl", "1");

        try (Resources resources = new Resources()) {
            Runtime.getRuntime().addShutdownHook(new Thread(resources::close, "shutdown"));
            StartedServer server = starter.start(resources, listenAddress, context);
            String url = resources
                    .add(new HttpServer(new HttpServer.Settings(http, httpHosts, context), server.routes()))
                    .url();
            LOG.info("HTTP is at {}", url);
            onReady.accept(server.address());
            String problem = context.health().awaitFatal();
            haltAfter(STOP_LIMIT);
            throw new StartupException(
                    problem + ", so this server ends; its log has the cause, and its data is safe on disk");
        }
    }

    /** Ends the process even if a failed component never finishes closing. */
    private static void haltAfter(Duration limit) {
        Threads.named("halt")
                .newThread(() -> {
                    Threads.sleep(limit);
                    Runtime.getRuntime().halt(1);
                })
                .start();
    }
}
