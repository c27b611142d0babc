package io.almagest.node.raft;

import com.google.common.collect.Lists;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;

/** Decides when a replica takes a snapshot, and how much of its log that frees. Safe for any thread. */
final class LogRetention {

    /** The least size that an entry is counted as, since each also takes room on the heap. */
    private static final int MIN_ENTRY_BYTES = 1024;

    /** A follower that is no more than this many snapshots behind catches up from the log, and needs no copy. */
    private static final int SNAPSHOTS_KEPT = 2;

    /**
     * Purging stays suspended this long after a shard copy, so that its receiver can start on the entries that follow.
     */
    private static final Duration HOLD_AFTER_COPY = Duration.ofMinutes(1);

    private final Path directory;
    private long bytesSinceSnapshot;
    private int activeCopies;
    private long suspendedUntil = System.nanoTime();

    LogRetention(Path directory) {
        this.directory = directory;
    }

    /** Counts an entry, and returns whether it is time for a snapshot. */
    synchronized boolean countTowardsSnapshot(int entryBytes) {
        bytesSinceSnapshot += Math.max(entryBytes, MIN_ENTRY_BYTES);
        boolean full = bytesSinceSnapshot > RaftSettings.SNAPSHOT_BYTES;
        bytesSinceSnapshot = full ? 0 : bytesSinceSnapshot;
        return full;
    }

    /**
     * The last index that may be purged, given a snapshot's index, or −1. It is computed from the files, so it holds
     * across restarts.
     *
     * @param forFollowers whether to keep some log for a follower that is behind
     */
    long purgeableIndex(long snapshotIndex, boolean forFollowers) throws IOException {
        if (isPurgingSuspended()) {
            return -1;
        }
        long toKeep = forFollowers ? SNAPSHOTS_KEPT * RaftSettings.SNAPSHOT_BYTES : 0;
        long purgeable = snapshotIndex;
        for (LogFile file : Lists.reverse(LogFile.list(directory))) {
            if (toKeep > 0 && file.start() <= snapshotIndex) {
                long entries = purgeable - file.start() + 1;
                toKeep -= Math.max(file.path().toFile().length(), entries * MIN_ENTRY_BYTES);
                purgeable = file.start() - 1;
            }
        }
        return purgeable;
    }

    synchronized boolean isPurgingSuspended() {
        return activeCopies > 0 || System.nanoTime() - suspendedUntil < 0;
    }

    /**
     * Suspends purging while a shard copy is sent. Otherwise, under steady writes, a large shard would be copied for
     * ever.
     */
    void suspendPurgingDuring(Runnable copy) {
        addActiveCopies(1);
        try {
            copy.run();
        } finally {
            addActiveCopies(-1);
        }
    }

    private synchronized void addActiveCopies(int change) {
        activeCopies += change;
        suspendedUntil = System.nanoTime() + HOLD_AFTER_COPY.toNanos();
    }
}
