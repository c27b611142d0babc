package io.almagest.coordinator.admission;

import com.google.protobuf.CodedOutputStream;
import com.google.protobuf.MessageLite;
import io.almagest.cluster.server.ErrorCode;
import io.almagest.model.Limits;

/** Keeps a unary reply within the message limit, and the heap, while it is being gathered. For one thread. */
public final class ReplyBudget {
    private final String remedy;
    private long bytes;

    /** @param remedy what the error tells the user to do if the reply is too large */
    public ReplyBudget(String remedy) {
        this.remedy = remedy;
    }

    /** An independent budget that starts with this one's charges. */
    public ReplyBudget copy() {
        ReplyBudget copy = new ReplyBudget(remedy);
        copy.bytes = bytes;
        return copy;
    }

    /** The serialized size of what has been charged. */
    public long bytes() {
        return bytes;
    }

    public <T extends MessageLite> T charge(T part) {
        int size = CodedOutputStream.computeMessageSize(1, part);
        bytes += size;
        if (bytes > Limits.MESSAGE_BYTES) {
            throw ErrorCode.REPLY_TOO_LARGE.because(
                    "the reply would exceed the limit of " + (Limits.MESSAGE_BYTES >> 20) + " MiB; " + remedy);
        }
        MemoryLimiter.current().chargeReply(size);
        return part;
    }
}
