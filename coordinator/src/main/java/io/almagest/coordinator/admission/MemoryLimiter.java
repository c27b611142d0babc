package io.almagest.coordinator.admission;

import io.almagest.cluster.server.ErrorCode;
import io.grpc.Context;

/** The memory that requests and replies may fill, on the heap and in the network's buffers. Safe for any thread. */
public final class MemoryLimiter {
    static final Context.Key<Share> SHARE = Context.key("memory");

    /** How many times larger hits are on the heap than on the wire. */
    private static final int REPLY_GROWTH = 5;

    private static final int SMALL_CALL_BYTES = 256 << 10;

    private final long capacity;
    private long free;

    public MemoryLimiter(long capacity) {
        this.capacity = capacity;
        this.free = capacity;
    }

    /** The share of the call that this thread works for. The controller's own work has one that never runs out. */
    public static Share current() {
        Share share = SHARE.get();
        return share != null ? share : new MemoryLimiter(Long.MAX_VALUE).share();
    }

    public Share share() {
        return new Share();
    }

    private synchronized boolean tryTake(long bytes, long leastFree) {
        boolean fits = bytes <= 0 || free - bytes >= leastFree;
        if (fits) {
            free -= bytes;
        }
        return fits;
    }

    /** What one call holds until it is closed. Whatever it asks for may throw {@link ErrorCode#OVERLOADED}. */
    public final class Share implements AutoCloseable {
        /** So that a call that is alone always fits, and leaves room for others. */
        private final long cap = capacity / 3 * 2;

        private long request;
        private long needed;
        private long reserved;
        private long held;
        private boolean closed;

        private Share() {}

        /** Also throws if the request could never fit. */
        public synchronized void takeForRequest(long bytes) {
            request += bytes;
            if (request > cap) {
                throw ErrorCode.REQUEST_TOO_LARGE.because("the request needs over " + (cap >> 20)
                        + " MiB of memory, the limit for this coordinator's heap; send less at a time");
            }
            change(bytes);
        }

        /** Takes room for part of a reply with this size on the wire. A negative size gives it back. */
        public void takeForReply(long wireBytes) {
            change(REPLY_GROWTH * wireBytes);
        }

        /** Holds room for parts that are still to come, so that a refusal comes before the work. */
        public synchronized void expectReply(long wireBytes) {
            reserved = needed + REPLY_GROWTH * wireBytes;
            change(0);
        }

        /** Takes room for a reply that is there already, and so is never refused. */
        public synchronized void keepReply(long wireBytes) {
            needed += REPLY_GROWTH * wireBytes;
            resize(wanted(0), Long.MIN_VALUE);
        }

        synchronized void change(long bytes) {
            long wanted = wanted(bytes);
            // The last quarter is for small calls and for large ones under way, or all could start and none finish.
            resize(wanted, held <= SMALL_CALL_BYTES && wanted > SMALL_CALL_BYTES ? capacity / 4 : 0);
            needed += bytes;
        }

        private long wanted(long more) {
            return closed ? 0 : Math.min(cap, Math.max(reserved, needed + more));
        }

        private void resize(long wanted, long leastFree) {
            if (!tryTake(wanted - held, leastFree)) {
                throw ErrorCode.OVERLOADED.because("the coordinator is at its limit of " + (capacity >> 20)
                        + " MiB for requests and replies; try again shortly");
            }
            held = wanted;
        }

        @Override
        public synchronized void close() {
            closed = true;
            change(0);
        }
    }
}
