package io.almagest.cluster.server;

import io.grpc.ClientInterceptor;
import io.grpc.Metadata;
import io.grpc.ServerCall;
import io.grpc.ServerCallHandler;
import io.grpc.ServerInterceptor;
import io.grpc.Status;
import io.grpc.stub.MetadataUtils;
import java.util.Objects;

/**
 * The version of the protocol between servers, and the headers that address a call to one node. A node may take over
 * another's address, so an address alone does not say who answers.
 */
public final class Protocol {
    /** Raise it with any change that a server of the previous version would misread. Release 0.1.0 spoke 1. */
    public static final int VERSION = 4;

    private static final Metadata.Key<String> NODE_HEADER =
            Metadata.Key.of("almagest-node", Metadata.ASCII_STRING_MARSHALLER);
    private static final Metadata.Key<String> VERSION_HEADER =
            Metadata.Key.of("almagest-protocol", Metadata.ASCII_STRING_MARSHALLER);

    private Protocol() {}

    /** Addresses every call on a channel to this node. */
    static ClientInterceptor addressedTo(String nodeId) {
        Metadata headers = new Metadata();
        headers.put(NODE_HEADER, nodeId);
        headers.put(VERSION_HEADER, "" + VERSION);
        return MetadataUtils.newAttachHeadersInterceptor(headers);
    }

    /** Refuses calls that are meant for another node, or are of another version. */
    public static ServerInterceptor onlyFor(String nodeId) {
        return new ServerInterceptor() {
            @Override
            public <Q, R> ServerCall.Listener<Q> interceptCall(
                    ServerCall<Q, R> call, Metadata headers, ServerCallHandler<Q, R> next) {
                String version = Objects.requireNonNullElse(headers.get(VERSION_HEADER), "1");
                if (!version.equals("" + VERSION)) {
                    ErrorCode.close(
                            call,
                            ErrorCode.SHARD_UNAVAILABLE.because("its node speaks protocol " + VERSION
                                    + " and the caller " + version + "; run one version of Almagest on all servers"));
                } else if (!nodeId.equals(headers.get(NODE_HEADER))) {
                    // No reason is attached, so that the caller treats the intended node as unreachable.
                    call.close(
                            Status.UNAVAILABLE.withDescription("this address now belongs to another node"),
                            new Metadata());
                } else {
                    return next.startCall(call, headers);
                }
                return new ServerCall.Listener<>() {};
            }
        };
    }
}
