package io.almagest.cluster.server;

import io.almagest.cluster.wire.Limits;
import io.grpc.BindableService;
import io.grpc.Server;
import io.grpc.health.v1.HealthCheckResponse.ServingStatus;
import io.grpc.netty.shaded.io.grpc.netty.NettyServerBuilder;
import io.grpc.protobuf.services.HealthStatusManager;
import io.grpc.protobuf.services.ProtoReflectionServiceV1;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.TimeUnit;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** A gRPC server with health and reflection. Its services must hand their work to {@link Calls}, and never block. */
public final class RpcServer implements AutoCloseable {
    private static final Logger LOG = LoggerFactory.getLogger(RpcServer.class);
    private static final Duration GRACE = Duration.ofSeconds(3);

    private final HealthStatusManager health = new HealthStatusManager();
    private final Server server;
    private final String address;

    /** Starts listening, and reports NOT_SERVING until {@link #markServing}. */
    public RpcServer(Endpoint endpoint, List<BindableService> services) {
        InetSocketAddress socket = endpoint.socketAddress();
        NettyServerBuilder builder = NettyServerBuilder.forAddress(socket)
                .directExecutor()
                .flowControlWindow(Limits.WINDOW_BYTES)
                .maxInboundMessageSize(Limits.MESSAGE_BYTES)
                .keepAliveTime(30, TimeUnit.SECONDS)
                .permitKeepAliveTime(5, TimeUnit.SECONDS)
                .permitKeepAliveWithoutCalls(true)
                .addService(health.getHealthService())
                .addService(ProtoReflectionServiceV1.newInstance())
                .addService(reflectionForOlderTools());
        services.forEach(builder::addService);
        health.setStatus(HealthStatusManager.SERVICE_NAME_ALL_SERVICES, ServingStatus.NOT_SERVING);
        try {
            this.server = builder.build().start();
        } catch (IOException e) {
            throw StartupException.cannotListen(endpoint.bindHost(), endpoint.port(), "--port", e);
        }
        this.address = endpoint.advertise(server.getPort());
        if (!socket.getAddress().isLoopbackAddress()) {
            LOG.warn("Listening on {} with no encryption or authentication", socket);
        }
    }

    @SuppressWarnings("deprecation")
    private static BindableService reflectionForOlderTools() {
        return io.grpc.protobuf.services.ProtoReflectionService.newInstance();
    }

    /** The host:port that others should dial. */
    public String address() {
        return address;
    }

    public void markServing() {
        health.setStatus(HealthStatusManager.SERVICE_NAME_ALL_SERVICES, ServingStatus.SERVING);
        server.getServices()
                .forEach(service ->
                        health.setStatus(service.getServiceDescriptor().getName(), ServingStatus.SERVING));
    }

    /** Lets running calls finish for a moment, then cancels them. */
    @Override
    public void close() {
        health.enterTerminalState();
        try {
            if (!server.shutdown().awaitTermination(GRACE.toMillis(), TimeUnit.MILLISECONDS)) {
                server.shutdownNow().awaitTermination(GRACE.toMillis(), TimeUnit.MILLISECONDS);
            }
        } catch (InterruptedException e) {
            server.shutdownNow();
            Thread.currentThread().interrupt();
        }
    }
}
