package io.almagest.cluster.server;

import io.almagest.cluster.security.Security;
import io.almagest.model.Limits;
import io.grpc.BindableService;
import io.grpc.InsecureServerCredentials;
import io.grpc.Server;
import io.grpc.ServerBuilder;
import io.grpc.ServerCredentials;
import io.grpc.TlsServerCredentials;
import io.grpc.health.v1.HealthCheckResponse.ServingStatus;
import io.grpc.netty.shaded.io.grpc.netty.NettyServerBuilder;
import io.grpc.protobuf.services.HealthStatusManager;
import io.grpc.protobuf.services.ProtoReflectionServiceV1;
import java.io.IOException;
import java.time.Duration;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;

/** A gRPC server with health and reflection. Its services must hand their work to {@link RpcExecutor}, and never block. */
public final class RpcServer implements AutoCloseable {
    /** A client queues any further calls itself. */
    private static final int CALLS_PER_CONNECTION = 4096;

    private static final Duration GRACE = Duration.ofSeconds(3);
    private static final Duration HEALTH_POLL = Duration.ofMillis(500);

    private final HealthStatusManager health = new HealthStatusManager();
    private final Server server;
    private final String address;
    private final Resources resources = new Resources();

    private RpcServer(ListenAddress listenAddress, ServerCredentials credentials, Consumer<ServerBuilder<?>> services) {
        NettyServerBuilder builder = EventLoops.useAll(
                        NettyServerBuilder.forAddress(listenAddress.socketAddress(), credentials))
                .maxConcurrentCallsPerConnection(CALLS_PER_CONNECTION)
                .directExecutor()
                .flowControlWindow(Limits.WINDOW_BYTES)
                .maxInboundMessageSize(Limits.MESSAGE_BYTES)
                .keepAliveTime(30, TimeUnit.SECONDS)
                .permitKeepAliveTime(5, TimeUnit.SECONDS)
                .permitKeepAliveWithoutCalls(true)
                .addService(health.getHealthService())
                .addService(ProtoReflectionServiceV1.newInstance())
                .addService(reflectionForOlderTools());
        services.accept(builder);
        health.setStatus(HealthStatusManager.SERVICE_NAME_ALL_SERVICES, ServingStatus.NOT_SERVING);
        try {
            this.server = builder.build().start();
        } catch (IOException e) {
            throw StartupException.cannotListen(listenAddress.bindHost(), listenAddress.port(), "--port", e);
        }
        this.address = listenAddress.advertise(server.getPort());
    }

    /** Listens for clients, whose keys the services must check. It reports NOT_SERVING until {@link #markServing}. */
    public static RpcServer forClients(
            ListenAddress listenAddress, Security security, Consumer<ServerBuilder<?>> services) {
        return new RpcServer(
                listenAddress,
                security.clients()
                        .map(tls -> TlsServerCredentials.newBuilder()
                                .keyManager(tls.keyManager())
                                .build())
                        .orElseGet(InsecureServerCredentials::create),
                services);
    }

    /**
     * Listens for the cluster's other servers, with mutual TLS if security is on. It reports NOT_SERVING until
     * {@link #markServing}.
     */
    public static RpcServer forMembers(
            ListenAddress listenAddress, Security security, Consumer<ServerBuilder<?>> services) {
        return new RpcServer(
                listenAddress,
                security.members()
                        .map(tls -> TlsServerCredentials.newBuilder()
                                .keyManager(tls.keyManager())
                                .trustManager(tls.trustManager())
                                .clientAuth(TlsServerCredentials.ClientAuth.REQUIRE)
                                .build())
                        .orElseGet(InsecureServerCredentials::create),
                services);
    }

    @SuppressWarnings("deprecation")
    private static BindableService reflectionForOlderTools() {
        return io.grpc.protobuf.services.ProtoReflectionService.newInstance();
    }

    /** The host:port that others should dial. */
    public String address() {
        return address;
    }

    /** Starts reporting the process's health through gRPC's health service, and adds this server to its checks. */
    public void markServing(Health process) {
        resources.add(process.watch(() -> !server.isShutdown(), Health.Severity.FATAL, "the gRPC server has stopped"));
        report(process);
        resources.add(Threads.repeat("health", HEALTH_POLL, () -> report(process)));
    }

    private void report(Health process) {
        ServingStatus status =
                Health.allowServing(process.problems()) ? ServingStatus.SERVING : ServingStatus.NOT_SERVING;
        health.setStatus(HealthStatusManager.SERVICE_NAME_ALL_SERVICES, status);
        server.getServices()
                .forEach(service ->
                        health.setStatus(service.getServiceDescriptor().getName(), status));
    }

    /** Lets running calls finish for a moment, then cancels them. */
    @Override
    public void close() {
        resources.close();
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
