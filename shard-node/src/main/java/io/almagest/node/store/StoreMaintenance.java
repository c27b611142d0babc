package io.almagest.node.store;

import java.time.Duration;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.BooleanSupplier;
import org.rocksdb.CompactRangeOptions;
import org.rocksdb.FlushOptions;
import org.rocksdb.LiveFileMetaData;
import org.rocksdb.MutableColumnFamilyOptions;
import org.rocksdb.MutableDBOptions;
import org.rocksdb.RocksDB;
import org.rocksdb.RocksDBException;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Keeps one store within its node's budgets of memory and files, and compacts it to reclaim the disk space of deleted
 * objects.
 */
final class StoreMaintenance {
    private static final Logger LOG = LoggerFactory.getLogger(StoreMaintenance.class);
    private static final int MAX_TABLES_OPEN = 256;

    /** A store is compacted whole once this much of it is deleted, which keeps the cost in proportion to the deletes. */
    private static final double GARBAGE_SHARE = 0.25;

    private static final long MIN_GARBAGE_BYTES = 1 << 20;

    /** Time for the snapshots from before a delete to be released, and for the next deletes to come. */
    private static final Duration COMPACTION_DELAY = Duration.ofSeconds(2);

    private static final Duration RETRY_DELAY = Duration.ofMinutes(1);

    /** Paused compactions resume at this many tables, of 32 MiB each. */
    static final int MAX_UNCOMPACTED_TABLES = 64;

    private static final Duration RESUME_POLL = Duration.ofSeconds(1);

    private final RocksDB db;
    private final ObjectStore store;
    private final Storage storage;
    private final BufferBudget.Account memtable;
    private final CompactRangeOptions compaction = new CompactRangeOptions().setExclusiveManualCompaction(false);
    private final AtomicLong garbageBytes = new AtomicLong();
    private final AtomicBoolean compactionQueued = new AtomicBoolean();
    private int borrowedFiles;

    /** Guarded by this. */
    private boolean compactionsPaused;

    StoreMaintenance(RocksDB db, ObjectStore store, Storage storage) {
        this.db = db;
        this.store = store;
        this.storage = storage;
        this.memtable = storage.memtables.open(() -> store.ifOpen(this::flush));
    }

    /** Estimates the garbage that the last process left, counting each tombstone as an object of average size. */
    void start() throws RocksDBException {
        List<LiveFileMetaData> tables = db.getLiveFilesMetaData();
        long tombstones =
                tables.stream().mapToLong(LiveFileMetaData::numDeletions).sum();
        long values = tables.stream().mapToLong(LiveFileMetaData::numEntries).sum() - tombstones;
        noteDeleted(tombstones * (tableBytes() / Math.max(1, values)));
        afterFlush();
        compactIfWasteful();
    }

    void noteDeleted(long bytes) {
        garbageBytes.addAndGet(bytes);
    }

    void afterWrite() throws RocksDBException {
        memtable.set(db.getLongProperty("rocksdb.cur-size-active-mem-table"));
        storage.memtables.enforce();
        compactIfWasteful();
    }

    /** Pauses RocksDB's own compactions, which would rewrite the objects of a bulk load about ten times as they arrive. */
    synchronized void pauseCompactionsWhile(BooleanSupplier busy) throws RocksDBException {
        if (hasTooManyTables()) {
            resumeCompactions();
        } else if (!compactionsPaused) {
            pauseCompactions(true);
            resumeUnless(busy);
        }
    }

    private void resumeCompactions() throws RocksDBException {
        if (compactionsPaused) {
            pauseCompactions(false);
        }
    }

    private synchronized void resumeUnless(BooleanSupplier busy) {
        try {
            if (compactionsPaused && busy.getAsBoolean() && !hasTooManyTables()) {
                runAfter(RESUME_POLL, () -> resumeUnless(busy));
            } else {
                resumeCompactions();
            }
        } catch (RocksDBException e) {
            throw store.failed(e);
        }
    }

    private boolean hasTooManyTables() throws RocksDBException {
        return Integer.parseInt(db.getProperty("rocksdb.num-files-at-level0")) >= MAX_UNCOMPACTED_TABLES;
    }

    private void pauseCompactions(boolean paused) throws RocksDBException {
        db.setOptions(MutableColumnFamilyOptions.builder()
                .setDisableAutoCompactions(paused)
                .build());
        compactionsPaused = paused;
    }

    /** A store that has outgrown its open tables borrows file descriptors, while the node has any to spare. */
    void afterFlush() throws RocksDBException {
        memtable.set(0);
        int open = Storage.TABLES_PER_STORE + borrowedFiles;
        int tables = db.getLiveFilesMetaData().size();
        int more = Math.min(Math.min(2 * tables, MAX_TABLES_OPEN) - open, storage.spareFiles.availablePermits());
        if (tables > open && more > 0 && storage.spareFiles.tryAcquire(more)) {
            borrowedFiles += more;
            db.setDBOptions(MutableDBOptions.builder()
                    .setMaxOpenFiles(open + more + Storage.NON_TABLE_FILES)
                    .build());
        }
    }

    private void flush() {
        try (FlushOptions background = new FlushOptions().setWaitForFlush(false).setAllowWriteStall(true)) {
            db.flush(background);
        } catch (RocksDBException e) {
            throw store.failed(e);
        }
    }

    private void compactIfWasteful() throws RocksDBException {
        if (garbageBytes.get() >= MIN_GARBAGE_BYTES && garbageBytes.get() >= GARBAGE_SHARE * tableBytes()) {
            compactAfter(COMPACTION_DELAY);
        }
    }

    private void compactAfter(Duration delay) {
        if (compactionQueued.compareAndSet(false, true)) {
            runAfter(delay, this::compact);
        }
    }

    /** Runs work on the node's compaction thread, unless the store has closed by then. */
    void runAfter(Duration delay, Runnable work) {
        var unused = storage.compactions.schedule(() -> store.ifOpen(work), delay.toMillis(), TimeUnit.MILLISECONDS);
    }

    /**
     * Data that a reader's snapshot still holds is left, and RocksDB compacts it by itself once the snapshot is
     * released.
     */
    private void compact() {
        compactionQueued.set(false);
        garbageBytes.set(0);
        try {
            db.compactRange(db.getDefaultColumnFamily(), null, null, compaction);
        } catch (RocksDBException e) {
            if (!compaction.canceled()) {
                LOG.warn("A compaction failed, and will be tried again: {}", e.getMessage());
                compactAfter(RETRY_DELAY);
            }
        }
    }

    private long tableBytes() throws RocksDBException {
        return db.getLongProperty("rocksdb.live-sst-files-size");
    }

    /** Cancels any compaction, which would keep the store from closing. */
    void stop() {
        memtable.close();
        compaction.setCanceled(true);
    }

    /** Returns the borrowed file descriptors. Call it once the database has closed. */
    void release() {
        compaction.close();
        storage.spareFiles.release(borrowedFiles);
    }
}
