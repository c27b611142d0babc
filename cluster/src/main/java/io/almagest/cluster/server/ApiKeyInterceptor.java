package io.almagest.cluster.server;

import io.almagest.cluster.security.Access;
import io.almagest.cluster.security.Security;
import io.grpc.Metadata;
import io.grpc.MethodDescriptor;
import io.grpc.ServerCall;
import io.grpc.ServerCallHandler;
import io.grpc.ServerInterceptor;
import io.grpc.StatusRuntimeException;
import io.grpc.health.v1.HealthGrpc;
import org.jspecify.annotations.Nullable;

/** The one check of an API key, for gRPC and HTTP alike. */
public record ApiKeyInterceptor(Security security) implements ServerInterceptor {
    public static final Metadata.Key<String> HEADER =
            Metadata.Key.of("authorization", Metadata.ASCII_STRING_MARSHALLER);

    /** Throws unless the caller's Authorization header grants this access. */
    public void require(@Nullable String authorization, Access needed) {
        Access granted = security.accessOf(authorization);
        if (granted.includes(needed)) {
            return;
        }
        if (granted != Access.NONE) {
            throw ErrorCode.KEY_NOT_ALLOWED.because(
                    "this needs a " + needed.label() + " key, and was sent with a " + granted.label() + " key");
        }
        throw ErrorCode.KEY_REQUIRED.because(
                authorization == null
                        ? "this server needs an API key, in the header 'authorization: Bearer KEY'"
                        : "this server does not know that API key; send one in the header 'authorization: Bearer KEY'");
    }

    @Override
    public <Q, R> ServerCall.Listener<Q> interceptCall(
            ServerCall<Q, R> call, Metadata headers, ServerCallHandler<Q, R> next) {
        try {
            require(headers.get(HEADER), neededFor(call.getMethodDescriptor()));
        } catch (StatusRuntimeException refusal) {
            ErrorCode.close(call, refusal);
            return new ServerCall.Listener<>() {};
        }
        return next.startCall(call, headers);
    }

    /** A method counts as a write unless its definition says that it has no side effects. */
    private static Access neededFor(MethodDescriptor<?, ?> method) {
        if (HealthGrpc.SERVICE_NAME.equals(method.getServiceName())) {
            return Access.NONE;
        }
        boolean reads = method.isSafe() || method.getFullMethodName().startsWith("grpc.reflection.");
        return reads ? Access.READ_ONLY : Access.READ_WRITE;
    }
}
