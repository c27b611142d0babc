package io.almagest.client;

import io.almagest.v1.DataObject;
import io.grpc.StatusRuntimeException;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Deque;
import java.util.List;
import java.util.Set;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Function;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * Loads many objects: it batches them, keeps a few batches in flight, and applies backpressure by blocking when the
 * cluster falls behind. Of two objects with one id, the later wins. After a failure, adding or flushing rethrows that
 * failure. For one thread.
 */
public final class BulkWriter implements AutoCloseable {
    private static final int BATCH_BYTES = 2 << 20;
    private static final int BATCH_OBJECTS = 10_000;
    private static final int BATCHES_IN_FLIGHT = 4;

    private record Batch(PendingCall<?> call, Set<String> ids, int objects) {}

    private final Function<List<DataObject>, PendingCall<?>> send;
    private final Deque<Batch> inFlight = new ArrayDeque<>();
    private final List<DataObject> buffer = new ArrayList<>();
    private long bufferedBytes;
    private final AtomicLong acknowledged = new AtomicLong();
    private @Nullable StatusRuntimeException failure;

    BulkWriter(Function<List<DataObject>, PendingCall<?>> send) {
        this.send = send;
    }

    public void add(DataObject object) {
        checkNotFailed();
        buffer.add(object);
        bufferedBytes += object.getSerializedSize();
        if (bufferedBytes >= BATCH_BYTES || buffer.size() == BATCH_OBJECTS) {
            sendBuffer();
        }
    }

    /** Returns once everything that was added is on disk. */
    public void flush() {
        checkNotFailed();
        if (!buffer.isEmpty()) {
            sendBuffer();
        }
        while (!inFlight.isEmpty()) {
            awaitOldest();
        }
    }

    /** How many objects, counting from the first, are known to be on disk: where to resume after a failure. */
    public long acknowledged() {
        return acknowledged.get();
    }

    /** Flushes, unless the writer has already reported a failure. */
    @Override
    public void close() {
        if (failure == null) {
            flush();
        }
    }

    private void sendBuffer() {
        Set<String> ids = buffer.stream().map(DataObject::getId).collect(Collectors.toSet());
        // Batches may overtake each other, so two that share an id are never in flight together.
        while (inFlight.size() == BATCHES_IN_FLIGHT
                || inFlight.stream().anyMatch(batch -> !Collections.disjoint(batch.ids(), ids))) {
            awaitOldest();
        }
        inFlight.add(new Batch(send.apply(List.copyOf(buffer)), ids, buffer.size()));
        buffer.clear();
        bufferedBytes = 0;
    }

    private void awaitOldest() {
        Batch oldest = inFlight.remove();
        try {
            oldest.call().get();
            acknowledged.addAndGet(oldest.objects());
        } catch (StatusRuntimeException e) {
            failure = e;
            inFlight.forEach(batch -> batch.call().cancel());
            throw e;
        }
    }

    private void checkNotFailed() {
        if (failure != null) {
            throw failure;
        }
    }
}
