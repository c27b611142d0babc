package io.almagest.coordinator.search;

import io.almagest.cluster.server.ErrorCode;
import io.almagest.v1.Hit;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.atomic.AtomicLong;

/**
 * The ids that a range stream has sent, so that it can start again on other replicas and repeat none. All streams
 * share a budget; one that goes over it stops remembering, and can then no longer fail over. For one thread.
 */
public final class SentHits implements AutoCloseable {
    private static final AtomicLong ROOM = new AtomicLong(Runtime.getRuntime().maxMemory() / 8);

    /** A string and its entry in a set, without the characters. */
    private static final int ENTRY_BYTES = 96;

    private final AtomicLong room;
    private Set<String> ids = new HashSet<>();
    private boolean remembering = true;
    private boolean repeating;
    private long bytes;
    private long count;

    public SentHits() {
        this(ROOM);
    }

    SentHits(AtomicLong room) {
        this.room = room;
    }

    /** Throws if the hits of an earlier attempt would be repeated. */
    void beginAttempt() {
        if (!remembering) {
            throw ErrorCode.SHARD_UNAVAILABLE.because("a replica failed after " + count
                    + " hits, which are too many to remember and go on from; ask again");
        }
        repeating = count > 0;
    }

    /** Returns the hits that have not been sent, and takes them as sent. */
    List<Hit> unsent(List<Hit> hits) {
        List<Hit> fresh =
                hits.stream().filter(hit -> !ids.contains(hit.getId())).toList();
        count += fresh.size();
        if (remembering) {
            remember(fresh);
        }
        return fresh;
    }

    private void remember(List<Hit> hits) {
        hits.forEach(hit -> ids.add(hit.getId()));
        long more = hits.stream()
                .mapToLong(hit -> ENTRY_BYTES + hit.getId().length())
                .sum();
        bytes += more;
        remembering = room.addAndGet(-more) >= 0;
        // What an earlier attempt sent is still to come again, so that much must be kept.
        if (!remembering && !repeating) {
            close();
        }
    }

    long count() {
        return count;
    }

    @Override
    public void close() {
        room.addAndGet(bytes);
        bytes = 0;
        ids = new HashSet<>();
    }
}
