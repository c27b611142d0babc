package io.almagest.cluster.server;

import com.google.protobuf.MessageLite;
import io.almagest.model.Limits;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.Executor;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;
import java.util.function.Predicate;

/**
 * Writes the messages of many searches to the one stream that they share. The messages that are waiting when the stream's event
 * loop is next free go out as one batch, so load brings fewer, larger writes, and an idle stream adds no delay.
 *
 * <p>It never blocks, and so its callers must limit what they queue. Safe for any thread.
 */
public final class BatchingWriter<M extends MessageLite> {
    private final Executor loop;
    private final BooleanSupplier isReady;
    private final Consumer<List<M>> stream;
    private final Queue<M> queue = new ArrayDeque<>();
    private boolean scheduled;

    /** @param isReady whether the stream takes more without buffering it. Call {@link #flush} when that becomes true. */
    public BatchingWriter(Executor loop, BooleanSupplier isReady, Consumer<List<M>> stream) {
        this.loop = loop;
        this.isReady = isReady;
        this.stream = stream;
    }

    public void add(M message) {
        synchronized (this) {
            queue.add(message);
        }
        flush();
    }

    /** Drops the matching messages that have not been written, and returns whether there were any. */
    public synchronized boolean discard(Predicate<M> unwanted) {
        return queue.removeIf(unwanted);
    }

    /** Has the loop write whatever is waiting. */
    public void flush() {
        synchronized (this) {
            if (scheduled || queue.isEmpty()) {
                return;
            }
            scheduled = true;
        }
        loop.execute(() -> {
            synchronized (this) {
                scheduled = false;
            }
            writeWhile(isReady);
        });
    }

    /** Has the loop write whatever is waiting, ready or not, and then run {@code close}. */
    public void finish(Runnable close) {
        loop.execute(() -> {
            writeWhile(() -> true);
            close.run();
        });
    }

    private void writeWhile(BooleanSupplier condition) {
        while (condition.getAsBoolean()) {
            List<M> batch = takeBatch();
            if (batch.isEmpty()) {
                return;
            }
            stream.accept(batch);
        }
    }

    /** At least one message, if there is any, and no more than fit {@link Limits#CHUNK_BYTES}. */
    private synchronized List<M> takeBatch() {
        List<M> batch = new ArrayList<>();
        long bytes = 0;
        while (!queue.isEmpty()) {
            bytes += queue.element().getSerializedSize();
            if (bytes > Limits.CHUNK_BYTES && !batch.isEmpty()) {
                break;
            }
            batch.add(queue.remove());
        }
        return batch;
    }
}
