package io.almagest.cluster.server;

import io.almagest.cluster.security.Security;
import io.almagest.model.Limits;
import io.grpc.ChannelCredentials;
import io.grpc.InsecureChannelCredentials;
import io.grpc.ManagedChannel;
import io.grpc.TlsChannelCredentials;
import io.grpc.netty.shaded.io.grpc.netty.NettyChannelBuilder;
import java.util.concurrent.TimeUnit;

/** Connects one server to another. */
public final class Channels {
    private Channels() {}

    /**
     * Opens a channel that only this node answers, whichever server has its address. Calls fail if the node is silent
     * for 20 s.
     */
    public static ManagedChannel to(String nodeId, String address, Security security) {
        return to(nodeId, address, security, EventLoops.current());
    }

    /** Opens such a channel on one of the {@link EventLoops}. */
    public static ManagedChannel to(String nodeId, String address, Security security, int loop) {
        ChannelCredentials credentials = security.members()
                .map(tls -> TlsChannelCredentials.newBuilder()
                        .keyManager(tls.keyManager())
                        .trustManager(tls.trustManager())
                        .build())
                .orElseGet(InsecureChannelCredentials::create);
        return EventLoops.use(loop, NettyChannelBuilder.forTarget("dns:///" + address, credentials))
                .intercept(Protocol.addressedTo(nodeId))
                .directExecutor()
                .flowControlWindow(Limits.WINDOW_BYTES)
                .disableRetry()
                .disableServiceConfigLookUp()
                .proxyDetector(target -> null)
                .maxInboundMessageSize(Limits.MESSAGE_BYTES)
                .keepAliveTime(10, TimeUnit.SECONDS)
                .keepAliveTimeout(10, TimeUnit.SECONDS)
                .build();
    }
}
