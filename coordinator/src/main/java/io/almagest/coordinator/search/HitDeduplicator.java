package io.almagest.coordinator.search;

import io.almagest.cluster.server.ErrorCode;
import io.almagest.v1.Hit;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.atomic.AtomicLong;

/**
 * Tracks the ids that a range stream has sent, so that it can fail over to other replicas without repeating a hit. All
 * streams share a memory budget; one that exceeds it stops tracking, and can no longer fail over. For one thread.
 */
public final class HitDeduplicator implements AutoCloseable {
    private static final AtomicLong SHARED_FREE_BYTES =
            new AtomicLong(Runtime.getRuntime().maxMemory() / 8);

    /** The heap overhead of a string and its entry in a set, without the characters. */
    private static final int ENTRY_BYTES = 96;

    private final AtomicLong freeBytes;

    /** One attempt repeats no id, so its own need only be listed. A large set would stall the event loop each time it grew. */
    private List<String> idsOfThisAttempt = new ArrayList<>();

    private Set<String> idsOfEarlierAttempts = new HashSet<>();
    private boolean tracking = true;
    private long bytes;
    private long count;

    public HitDeduplicator() {
        this(SHARED_FREE_BYTES);
    }

    HitDeduplicator(AtomicLong freeBytes) {
        this.freeBytes = freeBytes;
    }

    /** Throws if tracking has stopped, since a new attempt would then repeat hits. */
    void beginAttempt() {
        if (!tracking) {
            throw ErrorCode.SHARD_UNAVAILABLE.because("a replica failed after " + count
                    + " hits, which are too many to remember and go on from; ask again");
        }
        idsOfEarlierAttempts.addAll(idsOfThisAttempt);
        idsOfThisAttempt = new ArrayList<>();
    }

    /** Returns the hits that have not been sent, and marks them as sent. */
    List<Hit> filterUnsent(List<Hit> hits) {
        List<Hit> fresh = hits.stream()
                .filter(hit -> !idsOfEarlierAttempts.contains(hit.getId()))
                .toList();
        count += fresh.size();
        if (tracking) {
            track(fresh);
        }
        return fresh;
    }

    private void track(List<Hit> hits) {
        hits.forEach(hit -> idsOfThisAttempt.add(hit.getId()));
        long more = hits.stream()
                .mapToLong(hit -> ENTRY_BYTES + hit.getId().length())
                .sum();
        bytes += more;
        tracking = freeBytes.addAndGet(-more) >= 0;
        // A retry will meet the earlier attempts' hits again, so it must keep their ids even over budget.
        if (!tracking && idsOfEarlierAttempts.isEmpty()) {
            close();
        }
    }

    long count() {
        return count;
    }

    @Override
    public void close() {
        freeBytes.addAndGet(bytes);
        bytes = 0;
        idsOfThisAttempt = new ArrayList<>();
        idsOfEarlierAttempts = new HashSet<>();
    }
}
