package io.almagest.node.store;

import com.google.common.hash.Hasher;
import com.google.common.hash.Hashing;
import com.google.protobuf.ByteString;
import com.google.protobuf.InvalidProtocolBufferException;
import io.almagest.node.v1.StoreEntry;
import io.almagest.v1.DataObject;
import java.util.Arrays;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Consumer;
import java.util.function.Predicate;
import org.rocksdb.ReadOptions;
import org.rocksdb.RocksDB;
import org.rocksdb.RocksDBException;
import org.rocksdb.RocksIterator;

/** A reference-counted snapshot of a store: each {@link #retain} needs its own close. Safe for any thread. */
public final class StoreView implements AutoCloseable {
    private final RocksDB db;
    private final org.rocksdb.Snapshot snapshot;
    private final ReadOptions options;
    private final ObjectStore store;
    private final Ownership ownership;
    private final AtomicInteger refCount = new AtomicInteger(1);

    StoreView(RocksDB db, ObjectStore store, Ownership ownership) {
        this.db = db;
        this.snapshot = db.getSnapshot();
        this.options = new ReadOptions().setSnapshot(snapshot);
        this.store = store;
        this.ownership = ownership;
    }

    public StoreView retain() {
        refCount.incrementAndGet();
        return this;
    }

    public Ownership ownership() {
        return ownership;
    }

    public Optional<DataObject> get(String id) {
        try {
            Optional<byte[]> stored = ownership.owns(id) ? read(StoreKeys.object(id)) : Optional.empty();
            return stored.isEmpty() ? Optional.empty() : Optional.of(DataObject.parseFrom(stored.get()));
        } catch (InvalidProtocolBufferException e) {
            throw store.failed(e);
        }
    }

    /** What has changed since the index's last commit point; empty if that is not known. */
    public Optional<ChangeJournal.Changes> changes() {
        try {
            return ChangeJournal.read(this::read);
        } catch (InvalidProtocolBufferException e) {
            throw store.failed(e);
        }
    }

    private Optional<byte[]> read(byte[] key) {
        try {
            return Optional.ofNullable(db.get(options, key));
        } catch (RocksDBException e) {
            throw store.failed(e);
        }
    }

    /** Visits the objects whose ids come after {@code id}, in order, for as long as the visitor returns true. */
    public void scanAfter(String id, Predicate<DataObject> visitor) {
        scanAfter(id, ownership, visitor);
    }

    /** Visits the objects, and those that the last split has given away unless their purge has begun. */
    public void forEachIncludingForeign(Consumer<DataObject> visitor) {
        scanAfter("", includingForeign(), object -> {
            visitor.accept(object);
            return true;
        });
    }

    private Ownership includingForeign() {
        return ForeignObjects.isPurgePending(
                        ownership, read(StoreKeys.PURGE_BEGUN).orElse(null))
                ? ownership.beforeSplit()
                : ownership;
    }

    private void scanAfter(String id, Ownership visible, Predicate<DataObject> visitor) {
        byte[] start = StoreKeys.object(id);
        scan(
                visible,
                Arrays.copyOf(start, start.length + 1),
                (key, value) -> key[0] == StoreKeys.OBJECT && visitor.test(DataObject.parseFrom(value)));
    }

    /** Visits every key of the store, metadata and receipts included, with the objects of {@link #forEachIncludingForeign}. */
    public void forEachEntry(Consumer<StoreEntry> visitor) {
        scan(includingForeign(), new byte[0], (key, value) -> {
            visitor.accept(StoreEntry.newBuilder()
                    .setKey(ByteString.copyFrom(key))
                    .setValue(ByteString.copyFrom(value))
                    .build());
            return true;
        });
    }

    /** A hash of the objects, as they are stored. */
    public String checksum() {
        Hasher hasher = Hashing.murmur3_128().newHasher();
        scan(ownership, new byte[] {StoreKeys.OBJECT}, (key, value) -> {
            if (key[0] == StoreKeys.OBJECT) {
                hasher.putInt(value.length).putBytes(value);
            }
            return key[0] == StoreKeys.OBJECT;
        });
        return hasher.hash().toString();
    }

    private interface Visitor {
        boolean wantsMore(byte[] key, byte[] value) throws InvalidProtocolBufferException;
    }

    private void scan(Ownership visible, byte[] from, Visitor visitor) {
        try (RocksIterator cursor = db.newIterator(options)) {
            for (cursor.seek(from); cursor.isValid(); cursor.next()) {
                byte[] key = cursor.key();
                if (visible.owns(key) && !visitor.wantsMore(key, cursor.value())) {
                    break;
                }
            }
            // A damaged file also ends the loop, and must not be mistaken for the end of the data.
            cursor.status();
        } catch (RocksDBException | InvalidProtocolBufferException e) {
            throw store.failed(e);
        }
    }

    @Override
    public void close() {
        if (refCount.decrementAndGet() == 0) {
            options.close();
            db.releaseSnapshot(snapshot);
            store.release();
        }
    }
}
