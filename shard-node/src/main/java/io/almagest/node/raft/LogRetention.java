package io.almagest.node.raft;

import com.google.common.collect.Lists;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;

/** Decides when a replica takes a snapshot, and how much of its log that frees. Safe for any thread. */
final class LogRetention {

    /** What an entry counts for at least, since each also takes room on the heap. */
    private static final int LEAST_ENTRY_BYTES = 1024;

    /** A follower that is no more than this many snapshots behind catches up from the log, and needs no copy. */
    private static final int SNAPSHOTS_KEPT = 2;

    /** After a copy, its receiver has this long to start on the entries that follow it. */
    private static final Duration AFTER_A_COPY = Duration.ofMinutes(1);

    private final Path directory;
    private long bytes;
    private int copies;
    private long heldUntil = System.nanoTime();

    LogRetention(Path directory) {
        this.directory = directory;
    }

    /** Counts an entry, and returns whether it is time for a snapshot. */
    synchronized boolean fillsSnapshot(int entryBytes) {
        bytes += Math.max(entryBytes, LEAST_ENTRY_BYTES);
        boolean full = bytes > RaftSettings.SNAPSHOT_BYTES;
        bytes = full ? 0 : bytes;
        return full;
    }

    /**
     * The last entry that may be purged, given a snapshot, or −1. It goes by the files, so a restart forgets nothing.
     *
     * @param forFollowers whether to keep some log for a follower that is behind
     */
    long purgeable(long snapshot, boolean forFollowers) throws IOException {
        if (isHeld()) {
            return -1;
        }
        long toKeep = forFollowers ? SNAPSHOTS_KEPT * RaftSettings.SNAPSHOT_BYTES : 0;
        long purgeable = snapshot;
        for (LogFile file : Lists.reverse(LogFile.in(directory))) {
            if (toKeep > 0 && file.start() <= snapshot) {
                long entries = purgeable - file.start() + 1;
                toKeep -= Math.max(file.path().toFile().length(), entries * LEAST_ENTRY_BYTES);
                purgeable = file.start() - 1;
            }
        }
        return purgeable;
    }

    synchronized boolean isHeld() {
        return copies > 0 || System.nanoTime() - heldUntil < 0;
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
