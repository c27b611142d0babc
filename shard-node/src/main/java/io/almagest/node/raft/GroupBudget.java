package io.almagest.node.raft;

import com.google.common.util.concurrent.Uninterruptibles;
import java.time.Duration;
import java.util.Optional;
import java.util.concurrent.Semaphore;

/**
 * Limits how many Raft groups a node runs at once, since each takes threads, a direct buffer and some heap, even when
 * idle. Safe for any thread.
 */
public final class GroupBudget {
    private final int replicatedLimit;
    private final Semaphore permits;
    private final Semaphore replicatedPermits;
    private final int headroom;
    private final Duration idleAfter;

    /** Replicated shards, whose groups never close, may hold only {@code replicated} of the {@code groups} permits. */
    public GroupBudget(int groups, int replicated, Duration idleAfter) {
        this.idleAfter = idleAfter;
        this.replicatedLimit = replicated;
        this.permits = new Semaphore(groups, true);
        this.replicatedPermits = new Semaphore(replicated);
        this.headroom = Math.max(1, Math.min(groups / 8, (groups - replicated) / 2));
    }

    /**
     * Returns a permit, which the caller closes after the group has closed; empty if none comes free within the wait.
     */
    Optional<AutoCloseable> acquire(boolean replicated, Duration wait) {
        if (replicated && !replicatedPermits.tryAcquire()) {
            return Optional.empty();
        }
        int replicatedTaken = replicated ? 1 : 0;
        if (!Uninterruptibles.tryAcquireUninterruptibly(permits, wait)) {
            replicatedPermits.release(replicatedTaken);
            return Optional.empty();
        }
        return Optional.of(() -> {
            permits.release();
            replicatedPermits.release(replicatedTaken);
        });
    }

    /** How long after its last write a replica frees its buffers and its log. */
    Duration idleAfter() {
        return idleAfter;
    }

    /** How many idle groups to close now, so that a write need not wait for a permit. */
    int groupsToEvict() {
        return Math.max(0, headroom + permits.getQueueLength() - permits.availablePermits());
    }

    /** The error to report if replicated shards hold all the permits that they may. */
    Optional<String> replicatedLimitError() {
        return replicatedPermits.availablePermits() > 0
                ? Optional.empty()
                : Optional.of(
                        "its node already runs the " + replicatedLimit
                                + " replicas of replicated shards that it can hold; give it a larger heap, or drop a collection");
    }
}
