package io.almagest.coordinator.admission;

import io.almagest.cluster.server.Failure;
import io.grpc.Context;
import java.util.concurrent.atomic.AtomicLong;

/** The part of the heap that requests and replies may fill. Safe for any thread. */
public final class Memory {
    static final Context.Key<Share> SHARE = Context.key("memory");

    /** How many times larger hits are on the heap than on the wire. */
    private static final int REPLY_GROWTH = 5;

    private final long capacity;
    private final AtomicLong free;

    public Memory(long capacity) {
        this.capacity = capacity;
        this.free = new AtomicLong(capacity);
    }

    /** Charges the call that this thread works for, if any, for a part of its reply with this size on the wire. */
    public static void takeForReply(long wireBytes) {
        Share share = SHARE.get();
        if (share != null) {
            share.takeForReply(wireBytes);
        }
    }

    public Share share() {
        return new Share();
    }

    /** What one call holds until it is closed. It is capped, so that a call that is alone always fits. */
    public final class Share implements AutoCloseable {
        private final long cap = capacity / 4 * 3;
        private long held;
        private boolean closed;

        /** Throws if the request could never fit, or does not now. */
        public synchronized void takeForRequest(long bytes) {
            if (held + bytes > cap) {
                throw Failure.REQUEST_TOO_LARGE.because("the request needs over " + (cap >> 20)
                        + " MiB of memory, the limit for this coordinator's heap; send less at a time");
            }
            take(bytes);
        }

        public synchronized void takeForReply(long wireBytes) {
            take(Math.min(REPLY_GROWTH * wireBytes, cap - held));
        }

        private void take(long bytes) {
            if (closed) {
                return;
            }
            if (free.addAndGet(-bytes) < 0) {
                free.addAndGet(bytes);
                throw Failure.OVERLOADED.because("the coordinator is at its limit of " + (capacity >> 20)
                        + " MiB for requests and replies; try again shortly");
            }
            held += bytes;
        }

        @Override
        public synchronized void close() {
            closed = true;
            free.addAndGet(held);
            held = 0;
        }
    }
}
