package io.almagest.node.store;

import com.google.protobuf.InvalidProtocolBufferException;
import io.almagest.v1.DataObject;
import java.util.Arrays;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Predicate;
import org.rocksdb.ReadOptions;
import org.rocksdb.RocksDB;
import org.rocksdb.RocksDBException;
import org.rocksdb.RocksIterator;

/** A store's objects at one moment, shared by count: each {@link #retain} needs its own close. Safe for any thread. */
public final class StoreView implements AutoCloseable {
    private final RocksDB db;
    private final org.rocksdb.Snapshot snapshot;
    private final ReadOptions options;
    private final Runnable onRelease;
    private final AtomicInteger users = new AtomicInteger(1);

    StoreView(RocksDB db, Runnable onRelease) {
        this.db = db;
        this.snapshot = db.getSnapshot();
        this.options = new ReadOptions().setSnapshot(snapshot);
        this.onRelease = onRelease;
    }

    public StoreView retain() {
        users.incrementAndGet();
        return this;
    }

    public Optional<DataObject> get(String id) {
        try {
            byte[] stored = db.get(options, Keys.object(id));
            return stored == null ? Optional.empty() : Optional.of(DataObject.parseFrom(stored));
        } catch (RocksDBException | InvalidProtocolBufferException e) {
            throw ObjectStore.failure(e);
        }
    }

    /** Visits the objects whose ids come after {@code id}, in order, for as long as the visitor returns true. */
    public void scanAfter(String id, Predicate<DataObject> visitor) {
        try (RocksIterator cursor = db.newIterator(options)) {
            byte[] start = Keys.object(id);
            cursor.seek(Arrays.copyOf(start, start.length + 1));
            while (cursor.isValid()
                    && cursor.key()[0] == Keys.OBJECT
                    && visitor.test(DataObject.parseFrom(cursor.value()))) {
                cursor.next();
            }
            // A damaged file also ends the loop, and must not pass for the end of the data.
            cursor.status();
        } catch (RocksDBException | InvalidProtocolBufferException e) {
            throw ObjectStore.failure(e);
        }
    }

    @Override
    public void close() {
        if (users.decrementAndGet() == 0) {
            options.close();
            db.releaseSnapshot(snapshot);
            onRelease.run();
        }
    }
}
