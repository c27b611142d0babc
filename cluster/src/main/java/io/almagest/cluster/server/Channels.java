package io.almagest.cluster.server;

import io.almagest.cluster.wire.Limits;
import io.grpc.ManagedChannel;
import io.grpc.netty.shaded.io.grpc.netty.NettyChannelBuilder;
import java.util.concurrent.TimeUnit;

/** Connects one server to another. */
public final class Channels {
    private Channels() {}

    /** A peer that is silent for 20 s fails its calls. */
    public static ManagedChannel to(String address) {
        return NettyChannelBuilder.forTarget("dns:///" + address)
                .usePlaintext()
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
