package io.almagest.cluster.server;

import io.grpc.ManagedChannel;
import io.grpc.Server;
import io.grpc.ServerBuilder;
import io.grpc.inprocess.InProcessChannelBuilder;
import io.grpc.inprocess.InProcessServerBuilder;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Consumer;

/**
 * The shard nodes that run in this process. A coordinator beside them calls them by gRPC's in-process transport, with no socket
 * and no serialization. Safe for any thread.
 */
public final class LocalNodes {
    private final Map<String, String> serverNames = new ConcurrentHashMap<>();

    /** Offers a node's services within the process, until the result is closed. */
    public AutoCloseable serve(String nodeId, Consumer<ServerBuilder<?>> services) {
        String name = InProcessServerBuilder.generateName();
        InProcessServerBuilder builder = InProcessServerBuilder.forName(name).directExecutor();
        services.accept(builder);
        Server server;
        try {
            server = builder.build().start();
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        serverNames.put(nodeId, name);
        return () -> {
            serverNames.remove(nodeId, name);
            server.shutdownNow();
        };
    }

    /** Opens a channel to the node, if it runs in this process. */
    public Optional<ManagedChannel> channelTo(String nodeId) {
        return Optional.ofNullable(serverNames.get(nodeId))
                .map(name -> InProcessChannelBuilder.forName(name)
                        .intercept(Protocol.addressedTo(nodeId))
                        .directExecutor()
                        .disableRetry()
                        .build());
    }
}
