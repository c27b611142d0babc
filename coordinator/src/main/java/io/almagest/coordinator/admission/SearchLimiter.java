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
 * An adaptive concurrency limit on searches, with additive increase and multiplicative decrease (AIMD). A search that a
 * node sheds has already cost the other nodes their work, so each one shed among many lowers the limit, and time raises
 * it again. Safe for any thread.
 */
final class SearchLimiter implements ServerInterceptor {
    /** Half of the coordinator's calls, so that searches leave room for writes. */
    static final int MAX_CONCURRENT = Admission.MAX_CONCURRENT_CALLS / 2;

    private static final double DECREASE_FACTOR = 0.9;
    private static final Duration INCREASE_INTERVAL = Duration.ofMillis(200);

    private final LongSupplier clock;
    private int running;
    private int loweredLimit = MAX_CONCURRENT;
    private long loweredAt;

    SearchLimiter(LongSupplier clock) {
        this.clock = clock;
        this.loweredAt = clock.getAsLong();
    }

    synchronized void acquire() {
        long limit =
                Math.min(MAX_CONCURRENT, loweredLimit + (clock.getAsLong() - loweredAt) / INCREASE_INTERVAL.toNanos());
        if (running >= limit) {
            throw ErrorCode.OVERLOADED.because(
                    "the coordinator is at its limit of " + limit + " searches at once; try again shortly");
        }
        running++;
    }

    synchronized void release(boolean shedByNode) {
        if (shedByNode && running > Limits.SEARCHES_NEVER_SHED) {
            loweredLimit = Math.max(Limits.SEARCHES_NEVER_SHED, (int) (DECREASE_FACTOR * running));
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
        AtomicBoolean holdsPermit = new AtomicBoolean();
        ServerCall<Q, R> counted = new SimpleForwardingServerCall<>(call) {
            @Override
            public void close(Status status, Metadata trailers) {
                if (holdsPermit.getAndSet(false)) {
                    release(status.getCode() == Status.Code.RESOURCE_EXHAUSTED);
                }
                super.close(status, trailers);
            }
        };
        return new SimpleForwardingServerCallListener<>(next.startCall(counted, headers)) {
            /** Acquires the permit only once the request has arrived, so that a slow sender holds none. */
            @Override
            public void onHalfClose() {
                try {
                    acquire();
                } catch (StatusRuntimeException rejection) {
                    ErrorCode.close(call, rejection);
                    return;
                }
                holdsPermit.set(true);
                super.onHalfClose();
            }

            @Override
            public void onCancel() {
                if (holdsPermit.getAndSet(false)) {
                    release(false);
                }
                super.onCancel();
            }
        };
    }
}
