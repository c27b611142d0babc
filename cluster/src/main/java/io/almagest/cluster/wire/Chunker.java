package io.almagest.cluster.wire;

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

    /** Hands on what has been gathered, if anything. */
    public void flush() {
        if (!chunk.isEmpty()) {
            sink.accept(drain());
        }
    }

    /** Returns what has been gathered instead of handing it on. */
    public List<T> drain() {
        List<T> gathered = chunk;
        chunk = new ArrayList<>();
        bytes = 0;
        return gathered;
    }
}
