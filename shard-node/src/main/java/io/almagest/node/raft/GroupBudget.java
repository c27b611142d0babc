package io.almagest.node.raft;

import com.google.common.util.concurrent.Uninterruptibles;
import java.time.Duration;
import java.util.Optional;
import java.util.concurrent.Semaphore;

/**
 * How many Raft groups a node runs at once. Each takes threads, a direct buffer and some heap, even when idle. Safe for
 * any thread.
 */
public final class GroupBudget {
    private final int replicatedLimit;
    private final Semaphore free;
    private final Semaphore freeForReplicated;
    private final int headroom;
    private final Duration idleAfter;

    /** Replicated shards, whose groups never close, may take only some of them. */
    public GroupBudget(int groups, int replicated, Duration idleAfter) {
        this.idleAfter = idleAfter;
        this.replicatedLimit = replicated;
        this.free = new Semaphore(groups, true);
        this.freeForReplicated = new Semaphore(replicated);
        this.headroom = Math.max(1, Math.min(groups / 8, (groups - replicated) / 2));
    }

    /** Returns a permit, to close after the group has, unless none is free within the time. */
    Optional<AutoCloseable> acquire(boolean replicated, Duration wait) {
        if (replicated && !freeForReplicated.tryAcquire()) {
            return Optional.empty();
        }
        int pinned = replicated ? 1 : 0;
        if (!Uninterruptibles.tryAcquireUninterruptibly(free, wait)) {
            freeForReplicated.release(pinned);
            return Optional.empty();
        }
        return Optional.of(() -> {
            free.release();
            freeForReplicated.release(pinned);
        });
    }

    /** How long a replica goes unwritten before it frees what it can. */
    Duration idleAfter() {
        return idleAfter;
    }

    /** How many idle groups should close now, so that a write need not wait for one to. */
    int shortfall() {
        return Math.max(0, headroom + free.getQueueLength() - free.availablePermits());
    }

    /** Why a replicated shard gets no permit, if it is for the limit on those. */
    Optional<String> refusal() {
        return freeForReplicated.availablePermits() > 0
                ? Optional.empty()
                : Optional.of(
                        "its node already runs the " + replicatedLimit
                                + " replicas of replicated shards that it can hold; give it a larger heap, or drop a collection");
    }
}
