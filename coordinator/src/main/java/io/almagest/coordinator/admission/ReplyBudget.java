package io.almagest.coordinator.admission;

import com.google.protobuf.CodedOutputStream;
import com.google.protobuf.MessageLite;
import io.almagest.cluster.server.ErrorCode;
import io.almagest.model.Limits;

/** Keeps a unary reply within the message limit, and the heap, while it is being gathered. For one thread. */
public final class ReplyBudget {
    private final String cure;
    private long bytes;

    public ReplyBudget(String cure) {
        this.cure = cure;
    }

    /** A budget with what is left of this one. */
    public ReplyBudget copy() {
        ReplyBudget copy = new ReplyBudget(cure);
        copy.bytes = bytes;
        return copy;
    }

    public <T extends MessageLite> T spend(T part) {
        int size = CodedOutputStream.computeMessageSize(1, part);
        bytes += size;
        if (bytes > Limits.MESSAGE_BYTES) {
            throw ErrorCode.REPLY_TOO_LARGE.because(
                    "the reply would exceed the limit of " + (Limits.MESSAGE_BYTES >> 20) + " MiB; " + cure);
        }
        MemoryLimiter.current().takeForReply(size);
        return part;
    }
}
