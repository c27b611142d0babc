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
 * Charges one call for its request as the bytes come in, and ends the call if they do not fit. gRPC calls it from one
 * thread at a time.
 */
final class RequestMemoryTracer extends ServerStreamTracer {
    /** Health is answered however full the server is, and to anyone, so it may bring little. */
    private static final int UNCHARGED_BYTES = 1 << 10;

    /** Until it is read, each byte keeps a few more from being freed, since it shares a buffer with other calls. */
    private static final int PINNED = 4;

    private static final Context.Key<RequestMemoryTracer> CURRENT = Context.key("arrival");

    private final MemoryLimiter.Share share;
    private final boolean charged;
    private @Nullable ServerCall<?, ?> call;
    private volatile boolean ended;
    private long received;
    private long pinned;

    RequestMemoryTracer(MemoryLimiter.Share share, boolean charged) {
        this.share = share;
        this.charged = charged;
    }

    static RequestMemoryTracer current() {
        return CURRENT.get();
    }

    @Override
    public Context filterContext(Context context) {
        return context.withValues(CURRENT, this, MemoryLimiter.SHARE, share);
    }

    @Override
    public void inboundWireSize(long bytes) {
        received += bytes;
        try {
            if (charged) {
                charge(bytes);
                share.change(PINNED * bytes);
                pinned += PINNED * bytes;
            } else if (received > UNCHARGED_BYTES) {
                throw ErrorCode.REQUEST_TOO_LARGE.because(
                        "this service takes at most " + (UNCHARGED_BYTES >> 10) + " KiB");
            }
        } catch (StatusRuntimeException refusal) {
            refuse(refusal);
        }
    }

    /** The request has left the network's buffers. */
    void wasRead() {
        share.change(-pinned);
        pinned = 0;
    }

    void charge(long bytes) {
        share.takeForRequest(bytes);
    }

    void refuse(StatusRuntimeException refusal) {
        if (!ended && call != null) {
            ended = true;
            share.close();
            ErrorCode.close(call, refusal);
        }
    }

    @Override
    public void streamClosed(Status status) {
        share.close();
    }

    /** Keeps the request of a refused call from its service. */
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
