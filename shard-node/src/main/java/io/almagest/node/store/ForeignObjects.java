package io.almagest.node.store;

import com.google.common.primitives.Ints;
import java.time.Duration;
import java.util.concurrent.atomic.AtomicInteger;
import org.jspecify.annotations.Nullable;
import org.rocksdb.ReadOptions;
import org.rocksdb.RocksDB;
import org.rocksdb.RocksDBException;
import org.rocksdb.RocksIterator;
import org.rocksdb.WriteBatch;
import org.rocksdb.WriteOptions;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Purges the objects that a split has given to other shards. No reader sees them and no command writes them, so each replica does
 * this by itself, in the background, and begins again after a crash. Safe for any thread.
 */
final class ForeignObjects {
    private static final Logger LOG = LoggerFactory.getLogger(ForeignObjects.class);
    private static final int KEYS_PER_BATCH = 4096;
    private static final Duration RETRY_DELAY = Duration.ofMinutes(1);

    private final RocksDB db;
    private final ObjectStore store;
    private final StoreMaintenance maintenance;

    /** The newest split epoch for which a purge has been queued, or is done. */
    private final AtomicInteger queuedFor;

    ForeignObjects(RocksDB db, ObjectStore store, StoreMaintenance maintenance) throws RocksDBException {
        this.db = db;
        this.store = store;
        this.maintenance = maintenance;
        this.queuedFor = new AtomicInteger(splitEpochIn(db.get(StoreKeys.PURGE_DONE)));
    }

    private static int splitEpochIn(byte @Nullable [] stored) {
        return stored == null ? 0 : Ints.fromByteArray(stored);
    }

    /** Whether a store still has every object that it had just before its last split, given its {@link StoreKeys#PURGE_BEGUN}. */
    static boolean isPurgePending(Ownership ownership, byte @Nullable [] purgeBegun) {
        return splitEpochIn(purgeBegun) < ownership.splitEpoch();
    }

    /** Idempotent, and returns at once. */
    void purge(Ownership ownership, Runnable afterwards) {
        if (queuedFor.getAndAccumulate(ownership.splitEpoch(), Math::max) < ownership.splitEpoch()) {
            maintenance.runAfter(Duration.ZERO, () -> purgeOrRetry(ownership, afterwards));
        }
    }

    private void purgeOrRetry(Ownership ownership, Runnable afterwards) {
        try (WriteOptions noWal = new WriteOptions().setDisableWAL(true);
                ReadOptions uncached = new ReadOptions().setFillCache(false);
                RocksIterator cursor = db.newIterator(uncached)) {
            byte[] splitEpoch = Ints.toByteArray(ownership.splitEpoch());
            if (splitEpochIn(db.get(StoreKeys.PURGE_BEGUN)) > ownership.splitEpoch()) {
                return;
            }
            db.put(noWal, StoreKeys.PURGE_BEGUN, splitEpoch);
            long bytes = 0;
            for (cursor.seek(new byte[] {StoreKeys.OBJECT}); cursor.isValid(); ) {
                if (store.isClosing()) {
                    return;
                }
                bytes += deleteSome(cursor, ownership, noWal);
            }
            cursor.status();
            db.put(noWal, StoreKeys.PURGE_DONE, splitEpoch);
            afterwards.run();
            maintenance.noteDeleted(bytes);
            maintenance.afterWrite();
        } catch (RocksDBException e) {
            LOG.warn("The objects of other shards could not be purged, which will be tried again: {}", e.getMessage());
            maintenance.runAfter(RETRY_DELAY, () -> purgeOrRetry(ownership, afterwards));
        }
    }

    /** Returns the size of what it has deleted. */
    private long deleteSome(RocksIterator cursor, Ownership ownership, WriteOptions options) throws RocksDBException {
        long bytes = 0;
        try (WriteBatch batch = new WriteBatch()) {
            for (int seen = 0; seen < KEYS_PER_BATCH && cursor.isValid(); seen++, cursor.next()) {
                byte[] key = cursor.key();
                if (!ownership.owns(key)) {
                    bytes += cursor.value(new byte[0]);
                    batch.delete(key);
                }
            }
            db.write(options, batch);
        }
        return bytes;
    }
}
