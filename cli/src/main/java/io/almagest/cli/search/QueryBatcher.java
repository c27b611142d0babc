package io.almagest.cli.search;

import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;

/** Groups queries into batches that fit one request and one response. Not thread-safe. */
public final class QueryBatcher<T> {
    private static final int MAX_QUERIES = 256;
    private static final int MAX_HITS = 20_000;
    private static final int MAX_BYTES = 8 << 20;

    private final int batchSize;
    private final Consumer<List<T>> handler;
    private List<T> batch = new ArrayList<>();
    private long bytes;

    public QueryBatcher(int hitsPerQuery, Consumer<List<T>> handler) {
        this.batchSize = Math.min(MAX_QUERIES, MAX_HITS / hitsPerQuery);
        this.handler = handler;
    }

    public void add(T query, int queryBytes) {
        batch.add(query);
        bytes += queryBytes;
        if (batch.size() >= batchSize || bytes > MAX_BYTES) {
            flush();
        }
    }

    public void flush() {
        if (!batch.isEmpty()) {
            handler.accept(batch);
        }
        batch = new ArrayList<>();
        bytes = 0;
    }
}
