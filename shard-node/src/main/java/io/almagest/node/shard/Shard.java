package io.almagest.node.shard;

import com.google.common.collect.Iterables;
import com.google.common.collect.Lists;
import io.almagest.cluster.server.ErrorCode;
import io.almagest.cluster.server.Threads;
import io.almagest.index.pivot.PivotSet;
import io.almagest.index.segment.IndexEntry;
import io.almagest.index.segment.IndexRecovery;
import io.almagest.index.segment.LiveIndex;
import io.almagest.index.segment.Snapshot;
import io.almagest.index.space.Space;
import io.almagest.index.term.Condition;
import io.almagest.model.Chunker;
import io.almagest.model.Conditions;
import io.almagest.model.IndexEntries;
import io.almagest.node.store.LogPosition;
import io.almagest.node.store.ObjectStore;
import io.almagest.node.store.StoreDirectories;
import io.almagest.node.store.StoreView;
import io.almagest.node.v1.CopyResponse;
import io.almagest.node.v1.StoreEntry;
import io.almagest.stored.v1.ReplicaChecksum;
import io.almagest.stored.v1.WriteCommand;
import io.almagest.stored.v1.WriteReceipt;
import io.almagest.v1.DataObject;
import io.grpc.Deadline;
import java.nio.file.Path;
import java.util.HashSet;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Applies committed writes to a store and to the index that is derived from it. It takes writes as soon as it is open,
 * and searches once {@link #serve} has loaded the index. Safe for any thread.
 */
public final class Shard implements AutoCloseable {
    /** Past this many changed ids, writes wait for the index to load. */
    private static final int MAX_CHANGES_WHILE_LOADING = 200_000;

    private record Served(Space space, LiveIndex index, Indexer.Maintenance maintenance) {}

    private final StoreDirectories directories;
    private final Path indexDirectory;
    private final Indexer indexer;
    private final ConsistencyCheck check = new ConsistencyCheck();
    private volatile ObjectStore store;
    private volatile @Nullable Served served;
    private volatile LogPosition position;

    /**
     * Guards what readers see. A writer holds the shard's monitor throughout, and this lock only while it publishes.
     */
    private final PublishLock publishLock = new PublishLock();

    /** The store snapshot that readers get; null once the shard is closed. */
    private @Nullable StoreView published;

    /** While the index loads, the ids written meanwhile, which are indexed again at the end. */
    private @Nullable Set<String> changedWhileLoading;

    public Shard(ShardKey key, ShardFiles files, Indexer indexer) {
        this.directories = files.store(key);
        this.indexDirectory = files.index(key);
        this.indexer = indexer;
        this.store = directories.open();
        this.position = store.applied();
        this.published = store.view();
    }

    /** The last entry that has been applied. */
    public LogPosition position() {
        return position;
    }

    /** The failure after which the store cannot be relied on until it is reopened, if any. */
    public Optional<RuntimeException> failure() {
        return store.failure();
    }

    /** Whether the store is still open. It stays open after {@link #close} until the last view is closed. */
    public boolean isInUse() {
        return store.isOpen();
    }

    /**
     * Applies a log entry. Idempotent: a retry of a recent write, or an entry that a shard copy included, changes no
     * object.
     */
    public synchronized WriteReceipt apply(WriteCommand command, LogPosition entry) {
        trackChangesWhileLoading(command);
        Optional<WriteReceipt> earlierReceipt = requireOpenStore().receipt(command.getWriteId());
        if (earlierReceipt.isPresent() || entry.index() <= position.index()) {
            advanceTo(entry);
            return earlierReceipt.orElse(WriteReceipt.getDefaultInstance());
        }
        check.apply(command, entry, store);
        Served current = served;
        Map<String, IndexEntry> upserts =
                current == null ? Map.of() : IndexEntries.of(command.getUpsertsList(), current.space());
        Optional<Condition> deleteCondition =
                command.hasDeleteWhere() ? Optional.of(Conditions.of(command.getDeleteWhere())) : Optional.empty();
        WriteReceipt receipt = store.apply(
                command, entry, deleteCondition.map(this::deleteFromStore).orElse(0L));
        StoreView next = store.view();
        publishLock.publish(() -> {
            if (current != null) {
                current.index().write(upserts, command.getDeletesList());
                deleteCondition.ifPresent(current.index()::delete);
                current.maintenance().requestMerge();
            }
            publish(next);
            advanceTo(entry);
        });
        if (current != null) {
            current.maintenance().limitBuffers();
        }
        return receipt;
    }

    /**
     * Deletes by filter, one object at a time. Readers see no delete until the entry is published, and after a crash
     * the entry's replay deletes the rest.
     */
    private long deleteFromStore(Condition condition) {
        AtomicLong count = new AtomicLong();
        try (StoreView objects = store.view()) {
            FilterMatches.forEachId(index().orElse(null), objects, condition, id -> {
                store.delete(id);
                count.incrementAndGet();
            });
        }
        return count.get();
    }

    private synchronized void trackChangesWhileLoading(WriteCommand command) {
        while (changedWhileLoading != null
                && (command.hasDeleteWhere() || changedWhileLoading.size() > MAX_CHANGES_WHILE_LOADING)) {
            try {
                wait();
            } catch (InterruptedException e) {
                throw Threads.cancelled();
            }
        }
        if (changedWhileLoading != null) {
            changedWhileLoading.addAll(command.getDeletesList());
            changedWhileLoading.addAll(Lists.transform(command.getUpsertsList(), DataObject::getId));
        }
    }

    /** Advances the applied position to this entry, never backwards, and wakes the readers that wait for it. */
    public synchronized void advanceTo(LogPosition entry) {
        publishLock.publish(() -> position = entry.index() > position.index() ? entry : position);
    }

    /** Flushes the store, and returns the position that is now durable. */
    public synchronized LogPosition persist() {
        requireOpenStore().persist(position);
        return position;
    }

    /** Frees the heap that recent writes hold in the index. */
    public void flushIndex() {
        Optional.ofNullable(served).ifPresent(current -> current.maintenance().flush());
    }

    /** Whether this replica is known to agree with the other replicas. See {@link ConsistencyCheck}. */
    public boolean isVerified() {
        return store.isVerified();
    }

    /** Skips the consistency check, for a replica that is new or is the shard's only one. */
    public synchronized void markVerified() {
        requireOpenStore().markVerified();
        persist();
    }

    public boolean isChecking() {
        return check.isRunning();
    }

    public ReplicaChecksum lastCheck() {
        return store.lastCheck();
    }

    /** Streams the store as it is now, for {@link #replaceWith}. */
    public void copyTo(Consumer<CopyResponse> out) {
        CopyResponse end;
        StoreView view;
        synchronized (this) {
            view = requireOpenStore().view();
            end = CopyResponse.newBuilder()
                    .setTerm(position.term())
                    .setPosition(position.index())
                    .build();
        }
        try (view) {
            Chunker<StoreEntry> chunks = new Chunker<>(entries ->
                    out.accept(CopyResponse.newBuilder().addAllEntries(entries).build()));
            view.forEachEntry(entry -> chunks.add(entry, entry.getSerializedSize()));
            chunks.flush();
        }
        out.accept(end);
    }

    /** Visits every object, in the order of their ids. */
    public void forEachObject(Consumer<DataObject> visitor) {
        try (StoreView objects = store.view()) {
            objects.scanAfter("", object -> {
                visitor.accept(object);
                return true;
            });
        }
    }

    /** Replaces the store with a copy, unless that is no newer. {@link #serve} must then load the index again. */
    public void replaceWith(Iterator<CopyResponse> copy) {
        directories.receive(copy, () -> position.index()).ifPresent(this::installCopy);
    }

    private synchronized void installCopy(ObjectStore copy) {
        if (published == null) {
            copy.close();
            return;
        }
        if (copy.applied().index() < position.index()) {
            copy.closeAndDelete();
            return;
        }
        publishLock.publish(() -> {
            stopServing();
            publish(copy.view());
            position = copy.applied();
        });
        store.closeAndDelete();
        store = copy;
    }

    /** Loads the index unless it is loaded, and has it adopt newer pivots in the background. For one thread. */
    public void serve(Space space, @Nullable PivotSet pivots) {
        while (served == null) {
            load(space, pivots);
        }
        Served current = served;
        if (current != null
                && pivots != null
                && pivots.epoch() > current.index().snapshot().pivotEpoch()) {
            current.index().usePivots(pivots);
            current.maintenance().requestMerge();
        }
    }

    /**
     * Builds the index from the store. Writes go on meanwhile, since this replica may be elected. The result is
     * discarded if a copy replaces the store.
     */
    private void load(Space space, @Nullable PivotSet pivots) {
        IndexRecovery recovery = new IndexRecovery(space, Indexer.POLICY, indexDirectory, pivots);
        Set<String> changed = new HashSet<>();
        ObjectStore source;
        StoreView objects;
        synchronized (this) {
            source = requireOpenStore();
            objects = source.view();
            changedWhileLoading = changed;
        }
        try (objects) {
            objects.scanAfter("", object -> {
                Threads.checkCancelled();
                recovery.offer(object.getId(), IndexEntries.of(object, space));
                return true;
            });
            finishLoading(space, recovery.finish(), source, changed);
        } finally {
            synchronized (this) {
                changedWhileLoading = null;
                notifyAll();
            }
        }
    }

    private synchronized void finishLoading(Space space, LiveIndex index, ObjectStore source, Set<String> changed) {
        if (requireOpenStore() != source) {
            return;
        }
        try (StoreView objects = source.view()) {
            for (List<String> ids : Iterables.partition(changed, 1024)) {
                index.write(Map.of(), ids);
                index.write(
                        IndexEntries.of(
                                ids.stream()
                                        .flatMap(id -> objects.get(id).stream())
                                        .toList(),
                                space),
                        List.of());
                index.spillIfFull();
            }
        }
        Served loaded = new Served(space, index, indexer.maintenanceOf(index));
        served = loaded;
        loaded.maintenance().requestMerge();
        loaded.maintenance().limitBuffers();
    }

    /** The index as it is now; empty unless the shard is being served. */
    public Optional<Snapshot> index() {
        return Optional.ofNullable(served).map(current -> current.index().snapshot());
    }

    /**
     * A view that the caller must close; empty unless the shard is being served, and reaches this log position in time.
     */
    public Optional<ShardView> view(long minPosition, Deadline wait) {
        return publishLock.read(
                () -> served != null && position.index() < minPosition, wait, () -> publishedView(minPosition));
    }

    /** Such a view if there is one to be had at once. Never blocks, and so is also empty while a write is being published. */
    public Optional<ShardView> viewNow(long minPosition) {
        return publishLock.tryRead(() -> publishedView(minPosition));
    }

    private Optional<ShardView> publishedView(long minPosition) {
        Served current = served;
        return current == null || published == null || position.index() < minPosition
                ? Optional.empty()
                : Optional.of(new ShardView(
                        current.space(), current.index().snapshot(), published.retain(), position.index()));
    }

    /** Indexes everything written so far, on the indexer's threads. */
    public Future<?> forceMerge() {
        Served current = served;
        return current == null
                ? CompletableFuture.completedFuture(true)
                : current.maintenance().forceMerge();
    }

    @Override
    public synchronized void close() {
        if (published == null) {
            return;
        }
        publishLock.publish(() -> {
            stopServing();
            publish(null);
        });
        store.close();
    }

    private void stopServing() {
        Optional.ofNullable(served).ifPresent(current -> current.maintenance().stop());
        served = null;
    }

    private void publish(@Nullable StoreView next) {
        if (published != null) {
            published.close();
        }
        published = next;
    }

    private ObjectStore requireOpenStore() {
        if (published == null) {
            throw ErrorCode.SHARD_UNAVAILABLE.because("its replica is closed");
        }
        return store;
    }
}
