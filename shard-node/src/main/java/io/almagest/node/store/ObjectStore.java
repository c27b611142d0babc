package io.almagest.node.store;

import com.google.common.primitives.Longs;
import com.google.protobuf.ByteString;
import com.google.protobuf.InvalidProtocolBufferException;
import io.almagest.cluster.server.Disk;
import io.almagest.cluster.server.ErrorCode;
import io.almagest.cluster.server.EventLoops;
import io.almagest.cluster.server.Threads;
import io.almagest.node.v1.StoreEntry;
import io.almagest.stored.v1.ReplicaChecksum;
import io.almagest.stored.v1.WriteCommand;
import io.almagest.stored.v1.WriteReceipt;
import io.almagest.v1.DataObject;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.UUID;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;
import org.rocksdb.Checkpoint;
import org.rocksdb.FlushOptions;
import org.rocksdb.RocksDB;
import org.rocksdb.RocksDBException;
import org.rocksdb.WriteBatch;
import org.rocksdb.WriteOptions;

/** One shard's RocksDB database. One thread writes; readers take a {@link StoreView}. */
public final class ObjectStore implements AutoCloseable {
    /**
     * The position at which a child starts, as if from a snapshot. Its log has no entry 0, so a new member always asks for a copy.
     * The term is not 0, since Ratis takes that for an empty log, and then ignores the replica's vote.
     */
    public static final LogPosition CHILD_START = new LogPosition(1, 1);

    private final RocksDB db;
    private final Path directory;
    private final WriteOptions noWal = new WriteOptions().setDisableWAL(true);

    /** A reference count of the owner and each open view. Closing a database under a reader would crash the JVM. */
    private final AtomicInteger refCount = new AtomicInteger(1);

    private volatile @Nullable RuntimeException failure;
    private volatile boolean deleteOnClose;
    private volatile boolean closing;
    private volatile boolean open = true;

    private final StoreMaintenance maintenance;
    private final ChangeJournal journal;
    private final ForeignObjects foreignObjects;
    private volatile Ownership ownership;
    private volatile boolean verified;
    private volatile ReplicaChecksum lastCheck;

    ObjectStore(RocksDB db, Path directory, Storage storage) throws RocksDBException, IOException {
        this.db = db;
        this.directory = directory;
        this.verified = db.get(StoreKeys.VERIFIED) != null;
        this.lastCheck =
                ReplicaChecksum.parseFrom(Objects.requireNonNullElse(db.get(StoreKeys.LAST_CHECK), new byte[0]));
        this.journal = new ChangeJournal(db.get(StoreKeys.JOURNAL));
        this.maintenance = new StoreMaintenance(db, this, storage);
        this.ownership = Ownership.decode(db.get(StoreKeys.OWNERSHIP));
        this.foreignObjects = new ForeignObjects(db, this, maintenance);
        maintenance.start();
    }

    /** Just after opening, this is where the log must be replayed from. */
    public LogPosition applied() {
        return LogPosition.decode(read(StoreKeys.APPLIED).orElse(null));
    }

    /** Whether the store is known to agree with the other replicas. */
    public boolean isVerified() {
        return verified;
    }

    public void markVerified() {
        write(batch -> batch.put(StoreKeys.VERIFIED, new byte[0]));
        verified = true;
    }

    public ReplicaChecksum lastCheck() {
        return lastCheck;
    }

    public void recordCheck(ReplicaChecksum check) {
        write(batch -> batch.put(StoreKeys.LAST_CHECK, check.toByteArray()));
        lastCheck = check;
    }

    /** The latest failure of a read or write, if any. */
    public Optional<RuntimeException> failure() {
        return Optional.ofNullable(failure);
    }

    /** The outcome of a write that has been applied recently. */
    public Optional<WriteReceipt> receipt(ByteString writeId) {
        try {
            return Receipts.find(db, ownership, writeId);
        } catch (RocksDBException | InvalidProtocolBufferException e) {
            throw failed(e);
        }
    }

    public Ownership ownership() {
        return ownership;
    }

    /** From now on, holds only the ids of one shard out of so many. */
    public void split(int shardCount, int shard) {
        Ownership next = ownership.splitInto(shardCount, shard);
        write(batch -> {
            journal.end(batch);
            batch.put(StoreKeys.OWNERSHIP, next.encode());
        });
        ownership = next;
    }

    /**
     * Purges the foreign objects in the background, if the last split was to this count. No child may still need them.
     *
     * @param renewViews replaces the views that are kept open, which would keep those objects on the disk
     */
    public void purgeForeignObjects(int splitEpoch, Runnable renewViews) {
        Ownership current = ownership;
        if (current.splitEpoch() == splitEpoch) {
            foreignObjects.purge(current, renewViews);
        }
    }

    /** Flushes the store, and makes a copy that shares its tables by hard links. For any thread. */
    void checkpoint(Path copy) {
        ifOpen(() -> {
            try (Checkpoint checkpoint = Checkpoint.create(db)) {
                checkpoint.createCheckpoint(copy.toString());
            } catch (RocksDBException e) {
                throw Storage.translate(copy, e);
            }
        });
    }

    /** Turns a {@link #checkpoint} of a parent into its child. Throws unless it has all the objects that the split gave that. */
    void becomeChild(int splitEpoch, int shard) {
        if (ownership.splitEpoch() != splitEpoch
                || !ForeignObjects.isPurgePending(
                        ownership, read(StoreKeys.PURGE_BEGUN).orElse(null))) {
            throw new IllegalStateException("the shard that it was split from no longer has its objects here");
        }
        ownership = new Ownership(ownership.shardCounts(), shard);
        write(batch -> {
            journal.end(batch);
            batch.delete(StoreKeys.PLACEMENT);
            batch.delete(StoreKeys.LAST_CHECK);
            batch.put(StoreKeys.OWNERSHIP, ownership.encode());
        });
        persist(CHILD_START);
    }

    /** Deletes one object of a delete by filter, which may be too large for one write batch. */
    public void delete(String id) {
        write(batch -> {
            maintenance.noteDeleted(Math.max(0, sizeOf(id)));
            journal.end(batch);
            batch.delete(StoreKeys.object(id));
        });
    }

    /** Call it after each write of a bulk load, which is then compacted once, and not as it arrives. */
    public void pauseCompactionsWhile(BooleanSupplier busy) {
        try {
            maintenance.pauseCompactionsWhile(busy);
        } catch (RocksDBException e) {
            throw failed(e);
        }
    }

    /** Whether no object has changed since the index wrote this commit point. */
    public boolean isUnchangedSince(UUID commitId) {
        return journal.isEmptySince(commitId);
    }

    public boolean hasJournal() {
        return journal.exists();
    }

    /** Records that the index's commit point of this id holds exactly the objects that are stored now. */
    public void restartJournal(UUID commitId) {
        write(batch -> journal.restart(commitId, batch));
    }

    /**
     * Writes a command, its receipt and its position in one atomic batch. The caller has already done any delete by
     * filter.
     */
    public WriteReceipt apply(WriteCommand command, LogPosition position, long deletedByFilter) {
        try (WriteBatch batch = new WriteBatch()) {
            long deleted = deletedByFilter;
            for (String id : command.getDeletesList()) {
                int size = sizeOf(id);
                if (size != RocksDB.NOT_FOUND) {
                    maintenance.noteDeleted(size);
                    batch.delete(StoreKeys.object(id));
                    deleted++;
                }
            }
            for (DataObject object : command.getUpsertsList()) {
                batch.put(StoreKeys.object(object.getId()), object.toByteArray());
            }
            WriteReceipt receipt = WriteReceipt.newBuilder()
                    .setDeleted(deleted)
                    .setSplitEpoch(ownership.splitEpoch())
                    .setPlacementVersion(raisePlacementVersion(batch, command.getPlacementVersion()))
                    .build();
            if (!command.getWriteId().isEmpty()) {
                Receipts.keep(db, ownership, command.getWriteId(), receipt, position.index(), batch);
            }
            journal.append(command, batch);
            batch.put(StoreKeys.APPLIED, position.encode());
            db.write(noWal, batch);
            maintenance.afterWrite();
            return receipt;
        } catch (RocksDBException e) {
            throw failed(e);
        }
    }

    private int sizeOf(String id) throws RocksDBException {
        return db.get(StoreKeys.object(id), new byte[0]);
    }

    /**
     * Raises the fencing token to this placement version, and returns the newest so far; 0 if the command carries none.
     */
    private long raisePlacementVersion(WriteBatch batch, long version) throws RocksDBException {
        if (version == 0) {
            return 0;
        }
        long newest = Math.max(
                version, read(StoreKeys.PLACEMENT).map(Longs::fromByteArray).orElse(0L));
        batch.put(StoreKeys.PLACEMENT, Longs.toByteArray(newest));
        return newest;
    }

    /** Writes one chunk of a copy of another store. */
    void put(List<StoreEntry> entries) {
        try (WriteBatch batch = new WriteBatch()) {
            for (StoreEntry entry : entries) {
                batch.put(entry.getKey().toByteArray(), entry.getValue().toByteArray());
            }
            db.write(noWal, batch);
            maintenance.afterWrite();
        } catch (RocksDBException e) {
            throw failed(e);
        }
    }

    /** Makes everything up to this position durable, so that the log before it can be purged. */
    public void persist(LogPosition position) {
        try (FlushOptions wait = new FlushOptions().setWaitForFlush(true).setAllowWriteStall(true)) {
            db.put(noWal, StoreKeys.APPLIED, position.encode());
            db.flush(wait);
            maintenance.afterFlush();
        } catch (RocksDBException e) {
            throw failed(e);
        }
    }

    /** The objects as they are now. */
    public StoreView view() {
        refCount.incrementAndGet();
        return new StoreView(db, this, ownership);
    }

    /** The database closes once its last view has. */
    @Override
    public void close() {
        closing = true;
        maintenance.stop();
        release();
    }

    /** Runs background work, and keeps the database open meanwhile, unless it has closed already. */
    void ifOpen(Runnable work) {
        if (refCount.getAndUpdate(count -> count == 0 ? 0 : count + 1) > 0) {
            try {
                work.run();
            } finally {
                release();
            }
        }
    }

    void release() {
        if (refCount.decrementAndGet() != 0) {
            return;
        }
        if (EventLoops.isOnLoop()) {
            // A search has outlived its replica, and closing waits for the disk.
            Threads.named("close-store").newThread(this::closeDatabase).start();
        } else {
            closeDatabase();
        }
    }

    private void closeDatabase() {
        db.close();
        maintenance.release();
        noWal.close();
        open = false;
        if (deleteOnClose) {
            Disk.delete(directory);
        }
    }

    /** Whether background work should end, so that the database can close. */
    boolean isClosing() {
        return closing;
    }

    public boolean isOpen() {
        return open;
    }

    public void closeAndDelete() {
        deleteOnClose = true;
        close();
    }

    private Optional<byte[]> read(byte[] key) {
        try {
            return Optional.ofNullable(db.get(key));
        } catch (RocksDBException e) {
            throw failed(e);
        }
    }

    private interface BatchFiller {
        void fill(WriteBatch batch) throws RocksDBException;
    }

    private void write(BatchFiller filler) {
        try (WriteBatch batch = new WriteBatch()) {
            filler.fill(batch);
            db.write(noWal, batch);
        } catch (RocksDBException e) {
            throw failed(e);
        }
    }

    /** Marks the store as failed, and returns what to throw so that the caller tries another replica. */
    RuntimeException failed(Exception cause) {
        failure = Storage.translate(directory, cause);
        return ErrorCode.SHARD_UNAVAILABLE.because("its store failed: " + cause.getMessage());
    }
}
