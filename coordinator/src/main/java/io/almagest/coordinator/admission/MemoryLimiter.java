package io.almagest.coordinator.admission;

import io.almagest.cluster.server.ErrorCode;
import io.grpc.Context;

/**
 * Limits the memory of requests and replies, on the heap and in network buffers, and sheds the calls that do not fit.
 * Safe for any thread.
 */
public final class MemoryLimiter {
    static final Context.Key<Reservation> RESERVATION = Context.key("memory");

    /** How many times larger hits are on the heap than on the wire. */
    private static final int REPLY_HEAP_FACTOR = 5;

    private static final int SMALL_CALL_BYTES = 256 << 10;

    private final long capacity;
    private long free;

    public MemoryLimiter(long capacity) {
        this.capacity = capacity;
        this.free = capacity;
    }

    /** The reservation of the current call. Outside a call, as in the controller's work, it is unlimited. */
    public static Reservation current() {
        Reservation reservation = RESERVATION.get();
        return reservation != null ? reservation : new MemoryLimiter(Long.MAX_VALUE).newReservation();
    }

    public Reservation newReservation() {
        return new Reservation();
    }

    private synchronized boolean tryAcquire(long bytes, long headroom) {
        boolean fits = bytes <= 0 || free - bytes >= headroom;
        if (fits) {
            free -= bytes;
        }
        return fits;
    }

    /** The memory that one call holds until it is closed. Growing it may throw {@link ErrorCode#OVERLOADED}. */
    public final class Reservation implements AutoCloseable {
        /** Caps a reservation, so that a lone call always fits and leaves room for others. */
        private final long perCallLimit = capacity / 3 * 2;

        private long requestBytes;
        private long usedBytes;
        private long reservedBytes;
        private long heldBytes;
        private boolean closed;

        private Reservation() {}

        /**
         * Charges for part of the request. Throws {@link ErrorCode#REQUEST_TOO_LARGE} if the request could never fit.
         */
        public synchronized void chargeRequest(long bytes) {
            requestBytes += bytes;
            if (requestBytes > perCallLimit) {
                throw ErrorCode.REQUEST_TOO_LARGE.because("the request needs over " + (perCallLimit >> 20)
                        + " MiB of memory, the limit for this coordinator's heap; send less at a time");
            }
            adjust(bytes);
        }

        /** Charges for part of a reply with this serialized size. A negative size releases memory. */
        public void chargeReply(long wireBytes) {
            adjust(REPLY_HEAP_FACTOR * wireBytes);
        }

        /** Reserves memory for a reply in advance, so that the call is shed before its work rather than after. */
        public synchronized void reserveReply(long wireBytes) {
            reservedBytes = usedBytes + REPLY_HEAP_FACTOR * wireBytes;
            adjust(0);
        }

        /** Charges for a reply that is already in memory, and so is never rejected. */
        public synchronized void forceChargeReply(long wireBytes) {
            usedBytes += REPLY_HEAP_FACTOR * wireBytes;
            resize(targetBytes(0), Long.MIN_VALUE);
        }

        synchronized void adjust(long bytes) {
            long targetBytes = targetBytes(bytes);
            // The last quarter is headroom for small calls and for large ones in progress. Without it, many large calls
            // could start and none finish.
            resize(targetBytes, heldBytes <= SMALL_CALL_BYTES && targetBytes > SMALL_CALL_BYTES ? capacity / 4 : 0);
            usedBytes += bytes;
        }

        private long targetBytes(long more) {
            return closed ? 0 : Math.min(perCallLimit, Math.max(reservedBytes, usedBytes + more));
        }

        private void resize(long targetBytes, long headroom) {
            if (!tryAcquire(targetBytes - heldBytes, headroom)) {
                throw ErrorCode.OVERLOADED.because("the coordinator is at its limit of " + (capacity >> 20)
                        + " MiB for requests and replies; try again shortly");
            }
            heldBytes = targetBytes;
        }

        @Override
        public synchronized void close() {
            closed = true;
            adjust(0);
        }
    }
}
