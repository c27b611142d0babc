package io.almagest.coordinator.admission;

import io.almagest.cluster.server.ErrorCode;
import io.grpc.Context;
import io.grpc.ForwardingServerCall.SimpleForwardingServerCall;
import io.grpc.ForwardingServerCallListener.SimpleForwardingServerCallListener;
import io.grpc.Metadata;
import io.grpc.ServerCall;
import io.grpc.ServerCallHandler;
import io.grpc.ServerStreamTracer;
import io.grpc.Status;
import io.grpc.StatusRuntimeException;
import org.jspecify.annotations.Nullable;

/**
 * Charges a call's reservation for its request as the bytes arrive, and rejects the call if they do not fit. gRPC calls
 * the tracer from one thread at a time.
 */
final class RequestMemoryTracer extends ServerStreamTracer {
    /** The size limit of a health check, which is exempt from load shedding and needs no API key. */
    private static final int UNCHARGED_BYTES = 1 << 10;

    /** Until the request is read, each of its bytes pins about this many, since it shares a buffer with other calls. */
    private static final int PINNED_BUFFER_FACTOR = 4;

    private static final Context.Key<RequestMemoryTracer> CURRENT = Context.key("request-memory");

    private final MemoryLimiter.Reservation reservation;
    private final boolean charged;
    private @Nullable ServerCall<?, ?> call;
    private volatile boolean ended;
    private long received;
    private long pinned;

    RequestMemoryTracer(MemoryLimiter.Reservation reservation, boolean charged) {
        this.reservation = reservation;
        this.charged = charged;
    }

    static RequestMemoryTracer current() {
        return CURRENT.get();
    }

    @Override
    public Context filterContext(Context context) {
        return context.withValues(CURRENT, this, MemoryLimiter.RESERVATION, reservation);
    }

    @Override
    public void inboundWireSize(long bytes) {
        received += bytes;
        try {
            if (charged) {
                charge(bytes);
                reservation.adjust(PINNED_BUFFER_FACTOR * bytes);
                pinned += PINNED_BUFFER_FACTOR * bytes;
            } else if (received > UNCHARGED_BYTES) {
                throw ErrorCode.REQUEST_TOO_LARGE.because(
                        "this service takes at most " + (UNCHARGED_BYTES >> 10) + " KiB");
            }
        } catch (StatusRuntimeException rejection) {
            reject(rejection);
        }
    }

    /** Called once the request has left the network buffers. */
    void releasePinnedBuffers() {
        reservation.adjust(-pinned);
        pinned = 0;
    }

    void charge(long bytes) {
        reservation.chargeRequest(bytes);
    }

    void reject(StatusRuntimeException rejection) {
        if (!ended && call != null) {
            ended = true;
            reservation.close();
            ErrorCode.close(call, rejection);
        }
    }

    @Override
    public void streamClosed(Status status) {
        reservation.close();
    }

    /** Starts the call with a listener that hides a rejected call's request from its service. */
    <Q, R> ServerCall.Listener<Q> guard(ServerCall<Q, R> guarded, Metadata headers, ServerCallHandler<Q, R> next) {
        call = guarded;
        ServerCall<Q, R> watched = new SimpleForwardingServerCall<>(guarded) {
            @Override
            public void close(Status status, Metadata trailers) {
                ended = true;
                super.close(status, trailers);
            }
        };
        return new SimpleForwardingServerCallListener<>(next.startCall(watched, headers)) {
            @Override
            public void onMessage(Q message) {
                if (!ended) {
                    super.onMessage(message);
                }
            }

            @Override
            public void onHalfClose() {
                if (!ended) {
                    super.onHalfClose();
                }
            }
        };
    }
}
