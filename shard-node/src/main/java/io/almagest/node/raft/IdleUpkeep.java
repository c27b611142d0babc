package io.almagest.node.raft;

import io.almagest.cluster.server.ErrorCode;
import java.io.IOException;
import java.time.Duration;
import java.util.Optional;

/** Frees what one replica holds for its recent writes, once they have stopped. Safe for any thread. */
final class IdleUpkeep {

    /** A pause that is worth a sync of the applied index, or an empty entry. */
    private static final Duration LULL = Duration.ofSeconds(1);

    private final Replica replica;
    private final Duration idleAfter;
    private volatile long position = Long.MIN_VALUE;
    private volatile long lastWrite;
    private volatile long lastSync = System.nanoTime();
    private volatile long nextTrim;

    /** Whether all has been freed since the last write. */
    private volatile boolean trimmed;

    IdleUpkeep(Replica replica, Duration idleAfter) {
        this.idleAfter = idleAfter;
        this.replica = replica;
        observe();
    }

    /** Notices writes. For one thread, to call several times a second. */
    void observe() {
        long now = replica.shard().position().index();
        if (now != position) {
            position = now;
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
        return isTrimDue(now) || (!trimmed && !replica.isHibernating() && now - lastSync > LULL.toNanos());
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
                if (idleTime().compareTo(LULL) > 0 && member.get().holdsLargeEntry()) {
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
        long before = position;
        nextTrim = System.nanoTime() + idleAfter.toNanos();
        replica.hibernate();
        replica.shard().flushIndex();
        Optional<RaftMember> member = replica.member();
        boolean done = member.isEmpty() ? replica.isHibernating() : member.get().trimLog();
        trimmed = done && replica.shard().index().isPresent() && position == before;
    }
}
