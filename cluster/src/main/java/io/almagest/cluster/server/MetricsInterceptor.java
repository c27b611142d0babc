package io.almagest.cluster.server;

import io.almagest.cluster.metrics.Metrics;
import io.grpc.Context;
import io.grpc.Deadline;
import io.grpc.ForwardingServerCall.SimpleForwardingServerCall;
import io.grpc.ForwardingServerCallListener.SimpleForwardingServerCallListener;
import io.grpc.Metadata;
import io.grpc.MethodDescriptor;
import io.grpc.ServerCall;
import io.grpc.ServerCallHandler;
import io.grpc.ServerInterceptor;
import io.grpc.Status;
import java.util.concurrent.atomic.AtomicBoolean;

/** Times and counts the calls to Almagest's own gRPC services, except a multiplexed stream, whose searches count one by one. */
public record MetricsInterceptor(Metrics metrics) implements ServerInterceptor {
    @Override
    public <Q, R> ServerCall.Listener<Q> interceptCall(
            ServerCall<Q, R> call, Metadata headers, ServerCallHandler<Q, R> next) {
        String name = call.getMethodDescriptor().getFullMethodName();
        if (!name.startsWith("almagest.")
                || call.getMethodDescriptor().getType() == MethodDescriptor.MethodType.BIDI_STREAMING) {
            return next.startCall(call, headers);
        }
        Metered<Q, R> metered = new Metered<>(call, labelOf(call.getMethodDescriptor()), metrics);
        return new SimpleForwardingServerCallListener<>(next.startCall(metered, headers)) {
            @Override
            public void onCancel() {
                Deadline deadline = Context.current().getDeadline();
                metered.end(deadline != null && deadline.isExpired() ? Status.DEADLINE_EXCEEDED : Status.CANCELLED);
                super.onCancel();
            }
        };
    }

    /** A method's name in the metrics, such as {@code ShardService/Search}. */
    public static String labelOf(MethodDescriptor<?, ?> method) {
        String name = method.getFullMethodName();
        return name.substring(name.lastIndexOf('.') + 1);
    }

    private static final class Metered<Q, R> extends SimpleForwardingServerCall<Q, R> {
        private final long began = System.nanoTime();
        private final AtomicBoolean ended = new AtomicBoolean();
        private final String method;
        private final Metrics metrics;

        Metered(ServerCall<Q, R> call, String method, Metrics metrics) {
            super(call);
            this.method = method;
            this.metrics = metrics;
            metrics.callBegan(method);
        }

        @Override
        public void close(Status status, Metadata trailers) {
            if (end(status) && !status.isOk()) {
                ErrorCode.reasonOf(status, trailers).ifPresent(metrics::refused);
            }
            super.close(status, trailers);
        }

        /** Returns false if the call had ended already. */
        boolean end(Status status) {
            boolean first = ended.compareAndSet(false, true);
            if (first) {
                metrics.callEnded(method, status.getCode(), System.nanoTime() - began);
            }
            return first;
        }
    }
}
