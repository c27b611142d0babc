package io.almagest.node.store;

import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;

/** The place of an entry in a shard's Raft log. */
public record LogPosition(long term, long index) {
    /** Before the first entry. */
    public static final LogPosition NONE = new LogPosition(0, -1);

    /** Whether no log could hold both entries: terms never fall along a log, and an index has one entry. */
    public boolean contradicts(LogPosition other) {
        return (index <= other.index && term > other.term) || (index >= other.index && term < other.term);
    }

    static LogPosition decode(byte @Nullable [] stored) {
        if (stored == null) {
            return NONE;
        }
        ByteBuffer bytes = ByteBuffer.wrap(stored);
        return new LogPosition(bytes.getLong(), bytes.getLong());
    }

    byte[] encode() {
        return ByteBuffer.allocate(2 * Long.BYTES).putLong(term).putLong(index).array();
    }
}
