package io.almagest.cluster.http;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.almagest.cluster.metrics.Metrics;
import io.almagest.cluster.security.Access;
import io.almagest.cluster.security.Security;
import io.almagest.cluster.server.ErrorCode;
import io.almagest.cluster.server.FlowControlledStream;
import io.almagest.cluster.server.Health;
import io.almagest.cluster.server.ListenAddress;
import io.almagest.cluster.server.ServerContext;
import io.almagest.cluster.server.StartupException;
import io.grpc.StatusRuntimeException;
import java.io.IOException;
import java.time.Duration;
import java.util.Collection;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.eclipse.jetty.server.DetectorConnectionFactory;
import org.eclipse.jetty.server.Handler;
import org.eclipse.jetty.server.HttpConfiguration;
import org.eclipse.jetty.server.HttpConnectionFactory;
import org.eclipse.jetty.server.NetworkConnectionLimit;
import org.eclipse.jetty.server.Request;
import org.eclipse.jetty.server.Response;
import org.eclipse.jetty.server.SecureRequestCustomizer;
import org.eclipse.jetty.server.Server;
import org.eclipse.jetty.server.ServerConnector;
import org.eclipse.jetty.server.SslConnectionFactory;
import org.eclipse.jetty.server.handler.ErrorHandler;
import org.eclipse.jetty.server.handler.GracefulHandler;
import org.eclipse.jetty.util.Callback;
import org.eclipse.jetty.util.ssl.SslContextFactory;
import org.eclipse.jetty.util.thread.QueuedThreadPool;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Serves {@code /health} to anyone, and {@code /metrics} and a server's own routes to callers that pass
 * {@link HttpAccessCheck}.
 */
public final class HttpServer implements AutoCloseable {
    /**
     * How to listen.
     *
     * @param hosts the host names that requests may use while security is off, beside the server's own
     */
    public record Settings(ListenAddress listenAddress, Collection<String> hosts, ServerContext context) {}

    private static final Logger LOG = LoggerFactory.getLogger(HttpServer.class);

    /** Each connection can have a thread, so no request waits for one. */
    private static final int CONNECTIONS = 1024;

    private static final Duration IDLE_LIMIT = Duration.ofSeconds(60);

    /**
     * How long a stream's reader may pause. It is twice the time after which {@code FlowControlledStream} fails the call, so that a
     * reader who comes back meanwhile still gets that error as the last line.
     */
    private static final Duration PAUSE_LIMIT = FlowControlledStream.STALL_LIMIT.multipliedBy(2);

    private static final Duration GRACE = Duration.ofSeconds(3);

    private final Security security;
    private final Metrics metrics;
    private final HttpAccessCheck accessCheck;
    private final Health health;
    private final Routes routes;
    private final Server server;
    private final String url;

    public HttpServer(Settings settings, Routes routes) {
        this(settings, routes, IDLE_LIMIT, PAUSE_LIMIT);
    }

    HttpServer(Settings settings, Routes routes, Duration idleLimit, Duration pauseLimit) {
        ListenAddress listenAddress = settings.listenAddress();
        this.security = settings.context().security();
        this.metrics = settings.context().metrics();
        this.health = settings.context().health();
        this.routes = routes;
        this.accessCheck = new HttpAccessCheck(
                security,
                Stream.concat(
                                settings.hosts().stream(),
                                Stream.of("localhost", listenAddress.bindHost(), listenAddress.advertisedHost()))
                        .filter(Objects::nonNull)
                        .map(host -> host.strip().toLowerCase(Locale.ROOT))
                        .collect(Collectors.toSet()));
        QueuedThreadPool threads = new QueuedThreadPool(CONNECTIONS + 16, 2);
        threads.setName("http");
        threads.setDaemon(true);
        this.server = new Server(threads);
        ServerConnector connector = connector(pauseLimit);
        connector.setHost(listenAddress.bindHost());
        connector.setPort(listenAddress.port());
        connector.setIdleTimeout(idleLimit.toMillis());
        connector.setShutdownIdleTimeout(50);
        server.addConnector(connector);
        NetworkConnectionLimit limit = new NetworkConnectionLimit(CONNECTIONS, server);
        // At the limit, idle connections make way for new ones.
        limit.setEndPointIdleTimeout(1000);
        server.addBean(limit);
        server.setHandler(new GracefulHandler(new Requests()));
        server.setErrorHandler(HttpServer::refuseMalformed);
        server.setStopTimeout(GRACE.toMillis());
        try {
            server.start();
        } catch (Exception e) {
            close();
            throw StartupException.cannotListen(listenAddress.bindHost(), listenAddress.port(), "--http-port", e);
        }
        this.url = (security.isOn() ? "https://" : "http://") + listenAddress.advertise(connector.getLocalPort());
    }

    /** With TLS the port also takes plain HTTP, so that a health check needs no certificate. */
    private ServerConnector connector(Duration pauseLimit) {
        HttpConfiguration configuration = new HttpConfiguration();
        configuration.setSendServerVersion(false);
        configuration.addCustomizer(new SecureRequestCustomizer(false));
        HttpConnectionFactory http = new HttpConnectionFactory(configuration);
        return security.clients()
                .map(tls -> {
                    SslContextFactory.Server context = new SslContextFactory.Server();
                    context.setSslContext(tls.context());
                    SslConnectionFactory https = new SslConnectionFactory(context, http.getProtocol());
                    return new StreamingConnector(server, pauseLimit, new DetectorConnectionFactory(https), http);
                })
                .orElseGet(() -> new StreamingConnector(server, pauseLimit, http));
    }

    public String url() {
        return url;
    }

    private void serve(Request request, Exchange exchange) throws IOException {
        switch (exchange.path()) {
            case "/health" -> {
                exchange.requireMethod("GET");
                List<Health.Problem> problems = health.problems();
                boolean serving = Health.allowServing(problems);
                String report = problems.stream()
                        .map(problem -> problem.text() + "\n")
                        .collect(Collectors.joining("", serving ? "SERVING\n" : "NOT_SERVING\n", ""));
                exchange.reply(serving ? 200 : 503, "text/plain", report.getBytes(UTF_8));
            }
            case "/metrics" -> {
                accessCheck.check(request, Access.METRICS);
                exchange.requireMethod("GET");
                exchange.reply(200, Metrics.CONTENT_TYPE, metrics.scrape());
            }
            default -> {
                accessCheck.check(request, Access.READ_ONLY);
                routes.serve(exchange);
            }
        }
    }

    /** Writes the JSON error for a request that Jetty itself rejects, with the status that Jetty chose. */
    private static boolean refuseMalformed(Request request, Response response, Callback done) throws IOException {
        ErrorCode code = response.getStatus() < 500 ? ErrorCode.INVALID_INPUT : ErrorCode.STOPPING;
        String json = HttpErrors.json(code.because("HTTP: " + request.getAttribute(ErrorHandler.ERROR_MESSAGE)));
        HttpAccessCheck.REPLY_HEADERS.forEach(response.getHeaders()::put);
        response.getHeaders().put("Content-Type", Exchange.JSON);
        response.write(true, UTF_8.encode(json + "\n"), done);
        return true;
    }

    private final class Requests extends Handler.Abstract {
        @Override
        public boolean handle(Request request, Response response, Callback done) {
            HttpAccessCheck.REPLY_HEADERS.forEach(response.getHeaders()::put);
            // The limit is for a silent client, not for a call such as Reindex that takes long.
            request.addIdleTimeoutListener(timeout -> false);
            Exchange exchange = new Exchange(request, response);
            try {
                try {
                    serve(request, exchange);
                } catch (RuntimeException e) {
                    StatusRuntimeException failure = ErrorCode.explain(e);
                    ErrorCode.reasonOf(failure.getStatus(), failure.getTrailers())
                            .ifPresent(metrics::refused);
                    exchange.refuse(failure);
                }
                done.succeeded();
            } catch (IOException lost) {
                done.failed(new org.eclipse.jetty.io.EofException(lost));
            }
            return true;
        }
    }

    /** Lets running requests finish for a moment. */
    @Override
    public void close() {
        try {
            server.stop();
        } catch (Exception e) {
            LOG.debug("Some HTTP requests were cut short", e);
        }
    }
}
