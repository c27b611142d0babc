package io.almagest.node.store;

/** The place of an entry in a shard's Raft log. */
public record LogPosition(long term, long index) {
    /** Before the first entry. */
    static final LogPosition NONE = new LogPosition(0, -1);
}
