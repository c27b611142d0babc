package io.almagest.coordinator.admission;

import io.almagest.cluster.server.ErrorCode;
import io.almagest.model.Limits;
import io.almagest.v1.SearchServiceGrpc;
import io.grpc.ForwardingServerCall.SimpleForwardingServerCall;
import io.grpc.ForwardingServerCallListener.SimpleForwardingServerCallListener;
import io.grpc.Metadata;
import io.grpc.ServerCall;
import io.grpc.ServerCallHandler;
import io.grpc.ServerInterceptor;
import io.grpc.Status;
import io.grpc.StatusRuntimeException;
import java.time.Duration;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.LongSupplier;

/**
 * Limits the searches in flight. One that a node refuses has already cost the other nodes their work, so each
 * refusal among many searches lowers the limit, and time raises it again. Safe for any thread.
 */
final class SearchLimit implements ServerInterceptor {
    /** So that searches leave room for writes. */
    static final int MOST = Admission.CALLS / 2;

    private static final double KEPT = 0.9;
    private static final Duration RAISE_EVERY = Duration.ofMillis(200);

    private final LongSupplier clock;
    private int running;
    private int lowered = MOST;
    private long loweredAt;

    SearchLimit(LongSupplier clock) {
        this.clock = clock;
        this.loweredAt = clock.getAsLong();
    }

    synchronized void enter() {
        long limit = Math.min(MOST, lowered + (clock.getAsLong() - loweredAt) / RAISE_EVERY.toNanos());
        if (running >= limit) {
            throw ErrorCode.OVERLOADED.because(
                    "the coordinator is at its limit of " + limit + " searches at once; try again shortly");
        }
        running++;
    }

    synchronized void leave(boolean refused) {
        if (refused && running > Limits.SEARCHES_NEVER_SHED) {
            lowered = Math.max(Limits.SEARCHES_NEVER_SHED, (int) (KEPT * running));
            loweredAt = clock.getAsLong();
        }
        running--;
    }

    @Override
    public <Q, R> ServerCall.Listener<Q> interceptCall(
            ServerCall<Q, R> call, Metadata headers, ServerCallHandler<Q, R> next) {
        if (!SearchServiceGrpc.SERVICE_NAME.equals(call.getMethodDescriptor().getServiceName())) {
            return next.startCall(call, headers);
        }
        AtomicBoolean inside = new AtomicBoolean();
        ServerCall<Q, R> counted = new SimpleForwardingServerCall<>(call) {
            @Override
            public void close(Status status, Metadata trailers) {
                if (inside.getAndSet(false)) {
                    leave(status.getCode() == Status.Code.RESOURCE_EXHAUSTED);
                }
                super.close(status, trailers);
            }
        };
        return new SimpleForwardingServerCallListener<>(next.startCall(counted, headers)) {
            /** Not before, or a client that is slow to send would hold a place. */
            @Override
            public void onHalfClose() {
                try {
                    enter();
                } catch (StatusRuntimeException refusal) {
                    ErrorCode.close(call, refusal);
                    return;
                }
                inside.set(true);
                super.onHalfClose();
            }

            @Override
            public void onCancel() {
                if (inside.getAndSet(false)) {
                    leave(false);
                }
                super.onCancel();
            }
        };
    }
}
