package io.almagest.model;

import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;

/** Gathers items into lists of about {@link Limits#CHUNK_BYTES} or another size, each fit for one message. For one thread. */
public final class Chunker<T> {
    /** The tag and length that precede an item. */
    private static final int FRAMING_BYTES = 4;

    private final int limit;
    private final Consumer<List<T>> sink;
    private List<T> chunk = new ArrayList<>();
    private long bytes;

    public Chunker(Consumer<List<T>> sink) {
        this(Limits.CHUNK_BYTES, sink);
    }

    public Chunker(int limit, Consumer<List<T>> sink) {
        this.limit = limit;
        this.sink = sink;
    }

    public void add(T item, int size) {
        if (bytes + size > limit) {
            flush();
        }
        chunk.add(item);
        bytes += size + FRAMING_BYTES;
    }

    /** Passes the pending items, if any, to the sink. */
    public void flush() {
        if (!chunk.isEmpty()) {
            sink.accept(drain());
        }
    }

    /** Removes and returns the pending items, bypassing the sink. */
    public List<T> drain() {
        List<T> gathered = chunk;
        chunk = new ArrayList<>();
        bytes = 0;
        return gathered;
    }
}
