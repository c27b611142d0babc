package io.almagest.node.shard;

import io.almagest.cluster.server.ErrorCode;
import io.almagest.cluster.server.Threads;
import io.almagest.index.pivot.PivotSet;
import io.almagest.index.segment.IndexEntry;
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
import java.util.Iterator;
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
    private record Served(ShardIndex index, Indexer.Maintenance maintenance) {
        LiveIndex live() {
            return index.live;
        }
    }

    private final ShardKey key;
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

    /** Null unless the index is loading. */
    private @Nullable LoadingChanges loading;

    /** The index as it was just before the last split, for as long as a child may want it. */
    private volatile @Nullable Snapshot indexBeforeSplit;

    /** The parent's index, until this shard loads its own index or applies a command. */
    private @Nullable Snapshot inherited;

    /** Counts the writes that have reached the store and not the index. One that failed half-way is counted for good. */
    private int unfinishedWrites;

    public Shard(ShardKey key, ShardFiles files, Indexer indexer) {
        this.key = key;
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
     * object. Nor does a write that was routed before the shard was split.
     */
    public synchronized WriteReceipt apply(WriteCommand command, LogPosition entry) {
        trackChangesWhileLoading(command);
        inherited = null;
        boolean applied = entry.index() <= position.index();
        if (!applied && command.getSplitEpoch() > requireOpenStore().ownership().splitEpoch()) {
            applySplit(command.getSplitEpoch());
        }
        Optional<WriteReceipt> outcome = !command.getWriteId().isEmpty() && command.getSplitEpoch() != splitEpoch()
                ? Optional.of(WriteReceipt.newBuilder().setMisrouted(true).build())
                : requireOpenStore().receipt(command.getWriteId());
        if (outcome.isPresent() || applied) {
            advanceTo(entry);
            return outcome.orElse(WriteReceipt.getDefaultInstance());
        }
        check.apply(command, entry, store);
        Served current = served;
        Map<String, IndexEntry> upserts =
                current == null ? Map.of() : IndexEntries.of(command.getUpsertsList(), current.index().space);
        Optional<Condition> deleteCondition =
                command.hasDeleteWhere() ? Optional.of(Conditions.of(command.getDeleteWhere())) : Optional.empty();
        unfinishedWrites++;
        WriteReceipt receipt = store.apply(
                command, entry, deleteCondition.map(this::deleteFromStore).orElse(0L));
        publishLock.publish(() -> {
            if (current != null) {
                current.live().write(upserts, command.getDeletesList());
                deleteCondition.ifPresent(current.live()::delete);
            }
            publish(store.view());
            advanceTo(entry);
        });
        unfinishedWrites--;
        if (current != null) {
            current.maintenance().noteWrite(command.getSerializedSize());
            if (current.maintenance().activity.isBulkLoading()) {
                store.pauseCompactionsWhile(current.maintenance()::isBusy);
            }
            current.maintenance().requestMerge();
            current.maintenance().limitBuffers();
        }
        return receipt;
    }

    private void applySplit(int shardCount) {
        Served current = served;
        unfinishedWrites++;
        publishLock.publish(() -> {
            store.split(shardCount, key.shard());
            indexBeforeSplit = current == null ? null : current.live().deleteAllBut(store.ownership()::owns);
            publish(store.view());
        });
        unfinishedWrites--;
    }

    /** The shard count that its last split left, or 0 if it has had none. */
    public int splitEpoch() {
        return store.ownership().splitEpoch();
    }

    /** Creates the store of a child, which the split to this count has made. Returns this shard's index from before it, if it is at hand. */
    public synchronized Optional<Snapshot> createChildStore(StoreDirectories child, int childShard, int splitEpoch) {
        child.createFromParent(requireOpenStore(), splitEpoch, childShard);
        return Optional.ofNullable(indexBeforeSplit);
    }

    /** For a child that comes from {@link #createChildStore}, and has applied nothing. It then has no need to build an index before it serves. */
    public synchronized void inherit(Snapshot parent) {
        inherited = parent;
    }

    /** Frees what the split to this count has left behind. Call it only once that split's children are founded. */
    public void finishSplit(int splitEpoch) {
        ObjectStore current = store;
        if (current.ownership().splitEpoch() == splitEpoch) {
            indexBeforeSplit = null;
            current.purgeForeignObjects(splitEpoch, this::renewView);
        }
    }

    private synchronized void renewView() {
        if (published != null && unfinishedWrites == 0) {
            publishLock.publish(() -> publish(store.view()));
        }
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
        while (loading != null && !loading.tryAdd(command, splitEpoch())) {
            try {
                wait();
            } catch (InterruptedException e) {
                throw Threads.cancelled();
            }
        }
    }

    /** Advances the applied position to this entry, never backwards, and wakes the readers that wait for it. */
    public synchronized void advanceTo(LogPosition entry) {
        publishLock.publish(() -> position = entry.index() > position.index() ? entry : position);
    }

    /** Flushes the store with a commit point of the index, and returns the position that is now durable. */
    public synchronized LogPosition persist() {
        Served current = served;
        if (current == null || unfinishedWrites > 0) {
            requireOpenStore().persist(position);
        } else {
            current.index().persist(requireOpenStore(), position);
        }
        return position;
    }

    private synchronized void commitIndex() {
        Served current = served;
        if (current != null && unfinishedWrites == 0 && store.failure().isEmpty()) {
            current.index().commitIfUnchanged(store);
            if (current.index().wantsFlush(store)) {
                persist();
            }
        }
    }

    /** Keeps the shard indexed for a while, even through a bulk load. */
    public void noteSearch() {
        Served current = served;
        if (current != null) {
            current.maintenance().activity.noteSearch();
        }
    }

    /** Whether indexing waits for a bulk load to end. */
    public boolean isBulkLoading() {
        Served current = served;
        return current != null && current.maintenance().isDeferring();
    }

    /** Frees the heap that recent writes hold in the index, and has it merged into fewer runs. */
    public void noteIdle() {
        Optional.ofNullable(served).ifPresent(current -> current.maintenance().noteIdle());
        commitIndex();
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

    /** See {@link StoreView#forEachIncludingForeign}. */
    public void forEachIncludingForeign(Consumer<DataObject> visitor) {
        try (StoreView objects = store.view()) {
            objects.forEachIncludingForeign(visitor);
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
        inherited = null;
        indexBeforeSplit = null;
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
                && pivots.epoch() > current.live().snapshot().pivotEpoch()) {
            current.live().usePivots(pivots);
            current.maintenance().requestMerge();
        }
    }

    /**
     * Opens the index. Writes go on meanwhile, since this replica may be elected. The result is
     * discarded if a copy replaces the store.
     */
    private void load(Space space, @Nullable PivotSet pivots) {
        LoadingChanges changed = new LoadingChanges();
        Snapshot parent;
        ObjectStore source;
        StoreView objects;
        synchronized (this) {
            source = requireOpenStore();
            objects = source.view();
            loading = changed;
            parent = inherited;
            inherited = null;
        }
        try (objects) {
            ShardIndex index = parent == null
                    ? ShardIndex.load(space, pivots, indexDirectory, objects)
                    : ShardIndex.inherit(space, pivots, indexDirectory, parent, objects.ownership());
            finishLoading(index, source, changed.ids);
        } finally {
            synchronized (this) {
                loading = null;
                notifyAll();
            }
        }
    }

    private synchronized void finishLoading(ShardIndex index, ObjectStore source, Set<String> changed) {
        if (requireOpenStore() != source) {
            return;
        }
        try (StoreView objects = source.view()) {
            index.refresh(changed, objects);
        }
        Served loaded = new Served(index, indexer.maintenanceOf(index.live, this::commitIndex));
        served = loaded;
        loaded.maintenance().requestMerge();
        loaded.maintenance().limitBuffers();
        if (index.isUncommitted()) {
            commitIndex();
        }
    }

    /** The index as it is now; empty unless the shard is being served. */
    public Optional<Snapshot> index() {
        return Optional.ofNullable(served).map(current -> current.live().snapshot());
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
                        current.index().space, current.live().snapshot(), published.retain(), position.index()));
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
