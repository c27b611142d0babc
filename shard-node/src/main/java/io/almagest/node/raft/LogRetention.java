package io.almagest.node.raft;

import java.time.Duration;
import java.util.ArrayDeque;
import java.util.Deque;

/** Decides when a replica takes a snapshot, and how much of its log that frees. Safe for any thread. */
final class LogRetention {

    /** What an entry counts for at least, since each also takes room on the heap. */
    private static final int LEAST_ENTRY_BYTES = 1024;

    /** A follower that is no more than this many snapshots behind catches up from the log, and needs no copy. */
    private static final int SNAPSHOTS_KEPT = 2;

    /** After a copy, its receiver has this long to start on the entries that follow it. */
    private static final Duration AFTER_A_COPY = Duration.ofMinutes(1);

    private final Deque<Long> snapshots = new ArrayDeque<>();
    private long bytes;
    private int copies;
    private long heldUntil = System.nanoTime();

    /** Counts an entry, and returns whether it is time for a snapshot. */
    synchronized boolean fillsSnapshot(int entryBytes) {
        bytes += Math.max(entryBytes, LEAST_ENTRY_BYTES);
        boolean full = bytes > RaftSettings.SNAPSHOT_BYTES;
        bytes = full ? 0 : bytes;
        return full;
    }

    /** Notes a snapshot, and returns the last entry that may now be purged, or −1. */
    synchronized long purgeableAfter(long snapshot, boolean hasFollowers) {
        snapshots.add(snapshot);
        long purgeable = -1;
        while (copies == 0
                && System.nanoTime() - heldUntil >= 0
                && snapshots.size() > (hasFollowers ? SNAPSHOTS_KEPT : 0)) {
            purgeable = snapshots.remove();
        }
        return purgeable;
    }

    synchronized void forgetSnapshots() {
        snapshots.clear();
    }

    /** Keeps the log while a copy is sent, or under steady writes a large shard would be copied for ever. */
    void during(Runnable copy) {
        count(1);
        try {
            copy.run();
        } finally {
            count(-1);
        }
    }

    private synchronized void count(int change) {
        copies += change;
        heldUntil = System.nanoTime() + AFTER_A_COPY.toNanos();
    }
}
