package io.almagest.coordinator.search;

import io.almagest.cluster.server.Failure;
import io.almagest.v1.Hit;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;

/**
 * The ids that a range stream has sent, so that it can start again on other replicas and repeat none. All streams
 * share a budget; one that goes over it forgets its ids, and can then no longer fail over. For one thread.
 */
public final class SentHits implements AutoCloseable {
    private static final AtomicLong ROOM = new AtomicLong(Runtime.getRuntime().maxMemory() / 8);

    /** A string and its entry in a set, without the characters. */
    private static final int ENTRY_BYTES = 96;

    private @Nullable Set<String> ids = new HashSet<>();
    private long bytes;
    private long count;

    /** Throws if the hits of an earlier attempt would be repeated. */
    void checkRepeatable() {
        if (ids == null) {
            throw Failure.SHARD_UNAVAILABLE.because("a replica failed after " + count
                    + " hits, which are too many to remember and go on from; ask again");
        }
    }

    /** Returns the hits that have not been sent, and takes them as sent. */
    List<Hit> unsent(List<Hit> hits) {
        Set<String> known = ids;
        List<Hit> fresh = known == null
                ? hits
                : hits.stream().filter(hit -> known.add(hit.getId())).toList();
        count += fresh.size();
        long more = fresh.stream()
                .mapToLong(hit -> ENTRY_BYTES + hit.getId().length())
                .sum();
        bytes += more;
        if (ROOM.addAndGet(-more) < 0 || known == null) {
            close();
        }
        return fresh;
    }

    long count() {
        return count;
    }

    @Override
    public void close() {
        ROOM.addAndGet(bytes);
        bytes = 0;
        ids = null;
    }
}
