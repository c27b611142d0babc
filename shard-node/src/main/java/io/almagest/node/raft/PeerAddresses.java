package io.almagest.node.raft;

import static java.util.Objects.requireNonNull;

import com.google.common.net.HostAndPort;
import java.net.InetSocketAddress;
import java.net.URI;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import org.apache.ratis.protocol.RaftPeer;
import org.apache.ratis.thirdparty.io.grpc.EquivalentAddressGroup;
import org.apache.ratis.thirdparty.io.grpc.NameResolver;
import org.apache.ratis.thirdparty.io.grpc.NameResolverProvider;
import org.apache.ratis.thirdparty.io.grpc.NameResolverRegistry;
import org.apache.ratis.thirdparty.io.grpc.Status;
import org.apache.ratis.thirdparty.io.grpc.StatusOr;
import org.jspecify.annotations.Nullable;

/**
 * Resolves a node's id to its current address. Ratis stores each peer's address permanently, but a node may come back
 * on another host or port, so Ratis is given only the id. gRPC's resolver registry is JVM-wide, and so is the map of
 * addresses; ids are random, and never collide.
 */
final class PeerAddresses extends NameResolverProvider {
    private static final String SCHEME = "almagest";
    private static final Map<String, String> LAST_KNOWN = new ConcurrentHashMap<>();

    static {
        NameResolverRegistry.getDefaultRegistry().register(new PeerAddresses());
    }

    static void update(String node, String address) {
        LAST_KNOWN.put(node, address);
    }

    static List<RaftPeer> peers(List<String> nodes) {
        return nodes.stream()
                .map(node -> RaftPeer.newBuilder()
                        .setId(node)
                        .setAddress(SCHEME + ":///" + node)
                        .build())
                .toList();
    }

    @Override
    protected boolean isAvailable() {
        return true;
    }

    @Override
    protected int priority() {
        return 0;
    }

    @Override
    public String getDefaultScheme() {
        return SCHEME;
    }

    @Override
    public NameResolver newNameResolver(URI target, NameResolver.Args args) {
        return new NodeResolver(target.getPath().substring(1), args);
    }

    /**
     * Resolves one node. gRPC asks again when a connection fails; {@link RaftHost#updatePeerAddress} drops one that
     * hangs.
     */
    private static final class NodeResolver extends NameResolver {
        private final String node;
        private final Args args;
        private @Nullable Listener2 listener;

        NodeResolver(String node, Args args) {
            this.node = node;
            this.args = args;
        }

        @Override
        public String getServiceAuthority() {
            return node;
        }

        @Override
        public void start(Listener2 receiver) {
            listener = receiver;
            refresh();
        }

        @Override
        public void refresh() {
            Listener2 receiver = requireNonNull(listener);
            requireNonNull(args.getOffloadExecutor()).execute(() -> {
                ResolutionResult result = ResolutionResult.newBuilder()
                        .setAddressesOrError(resolve())
                        .build();
                args.getSynchronizationContext().execute(() -> {
                    var unused = receiver.onResult2(result);
                });
            });
        }

        private StatusOr<List<EquivalentAddressGroup>> resolve() {
            return Optional.ofNullable(LAST_KNOWN.get(node))
                    .map(HostAndPort::fromString)
                    .map(address -> new InetSocketAddress(address.getHost(), address.getPort()))
                    .filter(socket -> !socket.isUnresolved())
                    .map(socket -> StatusOr.fromValue(List.of(new EquivalentAddressGroup(socket))))
                    .orElseGet(() -> StatusOr.fromStatus(
                            Status.UNAVAILABLE.withDescription("no address is known for node " + node)));
        }

        @Override
        public void shutdown() {}
    }
}
