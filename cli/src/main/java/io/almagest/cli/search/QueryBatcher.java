package io.almagest.cli.search;

import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;

/** Gathers queries into batches that fit one request and one reply. For one thread. */
public final class QueryBatcher<T> {
    private static final int QUERIES = 256;
    private static final int HITS = 20_000;
    private static final int BYTES = 8 << 20;

    private final int size;
    private final Consumer<List<T>> answer;
    private List<T> batch = new ArrayList<>();
    private long bytes;

    public QueryBatcher(int hitsEach, Consumer<List<T>> answer) {
        this.size = Math.min(QUERIES, HITS / hitsEach);
        this.answer = answer;
    }

    public void add(T query, int itsBytes) {
        batch.add(query);
        bytes += itsBytes;
        if (batch.size() >= size || bytes > BYTES) {
            flush();
        }
    }

    public void flush() {
        if (!batch.isEmpty()) {
            answer.accept(batch);
        }
        batch = new ArrayList<>();
        bytes = 0;
    }
}
