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
import io.almagest.node.store.StoreHome;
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
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Applies committed writes to a store and to the index that is derived from it. It takes writes as soon as it is
 * open, and searches once {@link #serve} has told it its space. Safe for any thread.
 */
public final class Shard implements AutoCloseable {
    /** Past this many changed ids, writes wait for the index to load. */
    private static final int MOST_CHANGES_WHILE_LOADING = 200_000;

    private record Served(Space space, LiveIndex index, Indexer.Upkeep upkeep) {}

    private final StoreHome home;
    private final Path indexDirectory;
    private final Indexer indexer;
    private final ConsistencyCheck check = new ConsistencyCheck();
    private volatile ObjectStore store;
    private volatile @Nullable Served served;
    private volatile LogPosition position;

    /** Writers hold the shard's monitor throughout, and this only while they change what readers see. */
    private final Object visibility = new Object();

    /** Null once closed. */
    private @Nullable StoreView published;

    /** While the index loads, the ids that it must read again at the end. */
    private @Nullable Set<String> changedWhileLoading;

    public Shard(ShardKey key, ShardFiles files, Indexer indexer) {
        this.home = files.store(key);
        this.indexDirectory = files.index(key);
        this.indexer = indexer;
        this.store = home.open();
        this.position = store.applied();
        this.published = store.view();
    }

    /** The last entry that has been applied. */
    public LogPosition position() {
        return position;
    }

    /** Why the store cannot be relied on until it has been opened again, if so. */
    public Optional<RuntimeException> failure() {
        return store.failure();
    }

    /** Whether its store is still open, as it stays until the last view has been closed too. */
    public boolean isInUse() {
        return store.isOpen();
    }

    /** Applies a log entry, unless it repeats a recent write or came in a copy. */
    public synchronized WriteReceipt apply(WriteCommand command, LogPosition entry) {
        noteChanges(command);
        Optional<WriteReceipt> earlier = openStore().receipt(command.getWriteId());
        if (earlier.isPresent() || entry.index() <= position.index()) {
            pass(entry);
            return earlier.orElse(WriteReceipt.getDefaultInstance());
        }
        check.apply(command, entry, store);
        Served current = served;
        Map<String, IndexEntry> upserts =
                current == null ? Map.of() : IndexEntries.of(command.getUpsertsList(), current.space());
        Optional<Condition> doomed =
                command.hasDeleteWhere() ? Optional.of(Conditions.of(command.getDeleteWhere())) : Optional.empty();
        WriteReceipt receipt =
                store.apply(command, entry, doomed.map(this::deleteFromStore).orElse(0L));
        StoreView next = store.view();
        synchronized (visibility) {
            if (current != null) {
                current.index().write(upserts, command.getDeletesList());
                doomed.ifPresent(current.index()::delete);
                current.upkeep().request();
            }
            publish(next);
            pass(entry);
        }
        if (current != null) {
            current.upkeep().limitBuffers();
        }
        return receipt;
    }

    /** Readers see none of it until the entry is published, and after a crash its replay deletes the rest. */
    private long deleteFromStore(Condition condition) {
        AtomicLong count = new AtomicLong();
        try (StoreView objects = store.view()) {
            Matches.forEachId(index().orElse(null), objects, condition, id -> {
                store.delete(id);
                count.incrementAndGet();
            });
        }
        return count.get();
    }

    private synchronized void noteChanges(WriteCommand command) {
        while (changedWhileLoading != null
                && (command.hasDeleteWhere() || changedWhileLoading.size() > MOST_CHANGES_WHILE_LOADING)) {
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

    /** Moves on to an entry that changes nothing more. */
    public synchronized void pass(LogPosition entry) {
        synchronized (visibility) {
            position = entry.index() > position.index() ? entry : position;
            visibility.notifyAll();
        }
    }

    /** Makes all that has been applied durable, and returns how far that is. */
    public synchronized LogPosition persist() {
        openStore().persist(position);
        return position;
    }

    /** Frees the heap that recent writes hold in the index. */
    public void flushIndex() {
        Optional.ofNullable(served).ifPresent(current -> current.upkeep().flush());
    }

    /** Whether it is known to agree with the other replicas. See {@link ConsistencyCheck}. */
    public boolean isVerified() {
        return store.isVerified();
    }

    /** For a replica that is new, or is the only one. */
    public synchronized void markVerified() {
        openStore().markVerified();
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
            view = openStore().view();
            end = CopyResponse.newBuilder()
                    .setTerm(position.term())
                    .setPosition(position.index())
                    .build();
        }
        try (view) {
            Chunker<StoreEntry> parts = new Chunker<>(entries ->
                    out.accept(CopyResponse.newBuilder().addAllEntries(entries).build()));
            view.forEachEntry(entry -> parts.add(entry, entry.getSerializedSize()));
            parts.flush();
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

    /** Takes a copy in place of the store, if that is farther on. The shard must then be served again. */
    public void replaceWith(Iterator<CopyResponse> copy) {
        home.receive(copy, () -> position.index()).ifPresent(this::adopt);
    }

    private synchronized void adopt(ObjectStore copy) {
        if (published == null) {
            copy.close();
            return;
        }
        if (copy.applied().index() < position.index()) {
            copy.closeAndDelete();
            return;
        }
        synchronized (visibility) {
            stopServing();
            publish(copy.view());
            position = copy.applied();
        }
        store.closeAndDelete();
        store = copy;
    }

    /** Loads the index unless it is loaded, and has it move to these pivots in the background. For one thread. */
    public void serve(Space space, @Nullable PivotSet pivots) {
        while (served == null) {
            load(space, pivots);
        }
        Served current = served;
        if (current != null
                && pivots != null
                && pivots.epoch() > current.index().snapshot().pivotEpoch()) {
            current.index().usePivots(pivots);
            current.upkeep().request();
        }
    }

    /** Writes go on meanwhile, since this replica may be elected. Comes to nothing if a copy replaces the store. */
    private void load(Space space, @Nullable PivotSet pivots) {
        IndexRecovery recovery = new IndexRecovery(space, Indexer.POLICY, indexDirectory, pivots);
        Set<String> changed = new HashSet<>();
        ObjectStore source;
        StoreView objects;
        synchronized (this) {
            source = openStore();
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
        if (openStore() != source) {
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
        Served loaded = new Served(space, index, indexer.upkeepOf(index));
        served = loaded;
        loaded.upkeep().request();
        loaded.upkeep().limitBuffers();
    }

    /** The index as it is now; empty unless the shard is being served. */
    public Optional<Snapshot> index() {
        return Optional.ofNullable(served).map(current -> current.index().snapshot());
    }

    /** A view that the caller must close; empty unless the shard is being served, and reaches this entry in time. */
    public Optional<ShardView> view(long index, Deadline wait) {
        synchronized (visibility) {
            while (served != null && position.index() < index && !wait.isExpired()) {
                try {
                    TimeUnit.NANOSECONDS.timedWait(visibility, wait.timeRemaining(TimeUnit.NANOSECONDS));
                } catch (InterruptedException e) {
                    throw Threads.cancelled();
                }
            }
            Served current = served;
            return current == null || published == null || position.index() < index
                    ? Optional.empty()
                    : Optional.of(new ShardView(
                            current.space(), current.index().snapshot(), published.retain(), position.index()));
        }
    }

    /** Indexes everything written so far, on the indexer's threads. */
    public Future<?> forceMerge() {
        Served current = served;
        return current == null
                ? CompletableFuture.completedFuture(true)
                : current.upkeep().forceMerge();
    }

    @Override
    public synchronized void close() {
        synchronized (visibility) {
            if (published == null) {
                return;
            }
            stopServing();
            publish(null);
        }
        store.close();
    }

    private void stopServing() {
        Optional.ofNullable(served).ifPresent(current -> current.upkeep().stop());
        served = null;
    }

    private void publish(@Nullable StoreView next) {
        if (published != null) {
            published.close();
        }
        published = next;
    }

    private ObjectStore openStore() {
        if (published == null) {
            throw ErrorCode.SHARD_UNAVAILABLE.because("its replica is closed");
        }
        return store;
    }
}
