package io.almagest.node.shard;

import io.almagest.cluster.server.Threads;
import io.almagest.cluster.wire.Values;
import io.almagest.index.pivot.PivotSet;
import io.almagest.index.segment.LiveIndex;
import io.almagest.index.segment.Recovery;
import io.almagest.index.segment.Snapshot;
import io.almagest.index.space.Point;
import io.almagest.index.space.Space;
import io.almagest.node.store.LogPosition;
import io.almagest.node.store.ObjectStore;
import io.almagest.node.store.StoreView;
import io.almagest.stored.v1.WriteCommand;
import io.almagest.stored.v1.WriteReceipt;
import io.almagest.v1.DataObject;
import java.nio.file.Path;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Future;
import org.jspecify.annotations.Nullable;

/**
 * Applies committed writes to a store and to the index that is derived from it. It takes writes as soon as it is
 * open, and searches once {@link #serve} has told it its space. Safe for any thread.
 */
public final class Shard implements AutoCloseable {

    private record Served(Space space, LiveIndex index, Indexer.Upkeep upkeep) {}

    private final ShardKey key;
    private final ObjectStore store;
    private final Path indexDirectory;
    private final Indexer indexer;
    private volatile @Nullable Served served;

    /** Writers hold the shard's monitor throughout, and this only while they change what readers see. */
    private final Object visibility = new Object();

    /** Null once closed. */
    private @Nullable StoreView published;

    public Shard(ShardKey key, ObjectStore store, Path indexDirectory, Indexer indexer) {
        this.indexDirectory = indexDirectory;
        this.key = key;
        this.store = store;
        this.indexer = indexer;
        this.published = store.view();
    }

    public ShardKey key() {
        return key;
    }

    public synchronized Optional<LogPosition> applied() {
        return openStore().applied();
    }

    /** Applies a log entry, unless it repeats a recent write. */
    public synchronized WriteReceipt apply(WriteCommand command, LogPosition position) {
        Optional<WriteReceipt> earlier = openStore().receipt(command.getWriteId());
        if (earlier.isPresent()) {
            return earlier.get();
        }
        Served current = served;
        Map<String, Point> points = current == null ? Map.of() : prepare(current.space(), command.getUpsertsList());
        WriteReceipt receipt = store.apply(command, position);
        StoreView next = store.view();
        synchronized (visibility) {
            if (current != null) {
                current.index().write(points, command.getDeletesList());
                current.upkeep().request();
            }
            publish(next);
        }
        if (current != null) {
            current.index().spillIfFull();
        }
        return receipt;
    }

    /** Makes the store durable up to this position. */
    public synchronized void persist(LogPosition position) {
        openStore().persist(position);
    }

    /** Loads the index if this is the first call, and has it move to these pivots in the background. */
    public void serve(Space space, @Nullable PivotSet pivots) {
        Served current = served;
        if (current == null) {
            current = load(space, pivots);
        }
        if (pivots != null) {
            current.index().usePivots(pivots);
            current.upkeep().request();
        }
    }

    private synchronized Served load(Space space, @Nullable PivotSet pivots) {
        Recovery recovery = new Recovery(space, Indexer.POLICY, indexDirectory, pivots);
        try (StoreView objects = openStore().view()) {
            objects.scanAfter("", object -> {
                Threads.checkCancelled();
                recovery.offer(object.getId(), space.point(Values.toDatum(object.getValue())));
                return true;
            });
        }
        LiveIndex index = recovery.finish();
        Served loaded = new Served(space, index, indexer.upkeepOf(index));
        served = loaded;
        return loaded;
    }

    private static Map<String, Point> prepare(Space space, List<DataObject> objects) {
        Map<String, Point> points = new LinkedHashMap<>();
        objects.forEach(object -> points.put(object.getId(), space.point(Values.toDatum(object.getValue()))));
        return points;
    }

    /** The index as it is now; empty unless the shard is being served. */
    public Optional<Snapshot> index() {
        return Optional.ofNullable(served).map(current -> current.index().snapshot());
    }

    /** A view that the caller must close; empty unless the shard is being served. */
    public Optional<ShardView> view() {
        synchronized (visibility) {
            Served current = served;
            return current == null || published == null
                    ? Optional.empty()
                    : Optional.of(new ShardView(current.space(), current.index().snapshot(), published.retain()));
        }
    }

    /** Indexes everything written so far, on the indexer's threads. */
    public Future<?> settle() {
        Served current = served;
        return current == null
                ? CompletableFuture.completedFuture(true)
                : current.upkeep().settle();
    }

    @Override
    public synchronized void close() {
        synchronized (visibility) {
            if (published == null) {
                return;
            }
            Optional.ofNullable(served).ifPresent(current -> current.upkeep().stop());
            served = null;
            publish(null);
        }
        store.close();
    }

    private void publish(@Nullable StoreView next) {
        if (published != null) {
            published.close();
        }
        published = next;
    }

    private ObjectStore openStore() {
        if (published == null) {
            throw new IllegalStateException(key + " is closed");
        }
        return store;
    }
}
