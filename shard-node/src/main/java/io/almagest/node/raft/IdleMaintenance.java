package io.almagest.node.raft;

import io.almagest.cluster.server.ErrorCode;
import java.io.IOException;
import java.time.Duration;
import java.util.Optional;

/**
 * Once writes to a replica have stopped, frees what they left behind: write buffers, the log and, for a shard with one
 * replica, the Raft group. Safe for any thread.
 */
final class IdleMaintenance {

    /** The least time between syncs of the applied index, and the idle time before the log segment is rolled. */
    private static final Duration QUIET_PERIOD = Duration.ofSeconds(1);

    private final Replica replica;
    private final Duration idleAfter;
    private volatile long lastSeenIndex = Long.MIN_VALUE;
    private volatile long lastWrite;
    private volatile long lastSync = System.nanoTime();
    private volatile long nextTrim;

    /** Whether everything has been freed since the last write. */
    private volatile boolean trimmed;

    IdleMaintenance(Replica replica, Duration idleAfter) {
        this.idleAfter = idleAfter;
        this.replica = replica;
        pollForWrites();
    }

    /** Restarts the idle timer if the applied index has moved. One thread calls this several times a second. */
    void pollForWrites() {
        long applied = replica.shard().position().index();
        if (applied != lastSeenIndex) {
            lastSeenIndex = applied;
            lastWrite = System.nanoTime();
            nextTrim = lastWrite + idleAfter.toNanos();
            trimmed = false;
        }
    }

    Duration idleTime() {
        return Duration.ofNanos(System.nanoTime() - lastWrite);
    }

    /** Whether {@link #run} has anything to do. */
    boolean isDue() {
        long now = System.nanoTime();
        return isTrimDue(now) || (!trimmed && !replica.isHibernating() && now - lastSync > QUIET_PERIOD.toNanos());
    }

    /** A trimmed replica whose shard has since dropped to one replica must still hibernate. */
    private boolean isTrimDue(long now) {
        return now - nextTrim >= 0 && (!trimmed || replica.canHibernate());
    }

    void run() {
        Optional<RaftMember> member = replica.member();
        try {
            lastSync = System.nanoTime();
            if (member.isPresent()) {
                member.get().syncApplied();
                if (idleTime().compareTo(QUIET_PERIOD) > 0 && member.get().holdsLargeEntry()) {
                    member.get().rollSegment();
                }
            }
            if (isTrimDue(System.nanoTime())) {
                trim();
            }
        } catch (IOException e) {
            throw ErrorCode.SHARD_UNAVAILABLE.because("its log cannot be used: " + e.getMessage());
        }
    }

    private void trim() throws IOException {
        long indexBefore = lastSeenIndex;
        nextTrim = System.nanoTime() + idleAfter.toNanos();
        replica.hibernate();
        replica.shard().noteIdle();
        Optional<RaftMember> member = replica.member();
        boolean done = member.isEmpty() ? replica.isHibernating() : member.get().trimLog();
        trimmed = done && replica.shard().index().isPresent() && lastSeenIndex == indexBefore;
    }
}
