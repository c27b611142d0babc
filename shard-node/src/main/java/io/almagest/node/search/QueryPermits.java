package io.almagest.node.search;

import io.almagest.index.search.TiledSearch;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.IntUnaryOperator;

/**
 * Limits how many queries of batches are under way on a node, since each holds its search's state on the heap. A batch that
 * gets fewer permits than it asked for runs fewer queries at a time. Safe for any thread.
 */
final class QueryPermits {
    /** A generous allowance for the state of one query. */
    private static final int QUERY_BYTES = 128 << 10;

    private final int total;
    private final AtomicInteger free;

    QueryPermits(int permits) {
        this.total = permits;
        this.free = new AtomicInteger(permits);
    }

    /** As many as an eighth of this much heap holds, and enough for a full tile. */
    static QueryPermits forHeap(long bytes) {
        return new QueryPermits((int) Math.max(TiledSearch.TILE, Math.min(1 << 16, bytes / 8 / QUERY_BYTES)));
    }

    /** Never blocks, and returns how many it acquired. */
    int acquireUpTo(int wanted) {
        return wanted == 0 ? 0 : Math.min(wanted, free.getAndUpdate(count -> Math.max(0, count - wanted)));
    }

    /**
     * For a batch that holds its permits for as long as its client takes to read. All such batches leave half of the
     * permits to the others, and each leaves the next as many as it takes.
     */
    int acquireForStream(int wanted) {
        IntUnaryOperator share = count -> Math.min(wanted, Math.max(0, count - total / 2) / 2);
        return wanted == 0 ? 0 : share.applyAsInt(free.getAndUpdate(count -> count - share.applyAsInt(count)));
    }

    void release(int permits) {
        if (permits > 0) {
            free.addAndGet(permits);
        }
    }
}
