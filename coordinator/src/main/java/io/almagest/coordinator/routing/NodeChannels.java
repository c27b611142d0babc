package io.almagest.coordinator.routing;

import io.almagest.cluster.catalog.ClusterState;
import io.almagest.cluster.wire.Limits;
import io.almagest.stored.v1.MemberRecord;
import io.grpc.Channel;
import io.grpc.ManagedChannel;
import io.grpc.netty.shaded.io.grpc.netty.NettyChannelBuilder;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.TimeUnit;
import java.util.function.Supplier;

/** A channel for each start of each node. A node that returns gets a new one, with no back-off left to wait out. */
final class NodeChannels implements AutoCloseable {
    private final Map<MemberRecord, ManagedChannel> channels = new ConcurrentHashMap<>();

    Channel to(MemberRecord node) {
        return channels.computeIfAbsent(
                node,
                member -> NettyChannelBuilder.forTarget("dns:///" + member.getAddress())
                        .usePlaintext()
                        .directExecutor()
                        .flowControlWindow(Limits.WINDOW_BYTES)
                        .disableRetry()
                        .disableServiceConfigLookUp()
                        .proxyDetector(target -> null)
                        .maxInboundMessageSize(Limits.MESSAGE_BYTES)
                        .keepAliveTime(10, TimeUnit.SECONDS)
                        .keepAliveTimeout(10, TimeUnit.SECONDS)
                        .build());
    }

    /** Fails the calls to nodes that have left, which would otherwise wait on a frozen process. */
    void retain(Supplier<ClusterState> latest) {
        channels.forEach((member, channel) -> {
            if (latest.get().nodes().containsValue(member)) {
                channel.resetConnectBackoff();
            } else {
                channels.remove(member);
                channel.shutdownNow();
            }
        });
    }

    @Override
    public void close() {
        channels.values().forEach(ManagedChannel::shutdownNow);
    }
}
