package io.almagest.node.store;

import com.google.protobuf.ByteString;
import com.google.protobuf.InvalidProtocolBufferException;
import io.almagest.stored.v1.WriteCommand;
import io.almagest.stored.v1.WriteReceipt;
import io.almagest.v1.DataObject;
import java.nio.ByteBuffer;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicInteger;
import org.rocksdb.FlushOptions;
import org.rocksdb.RocksDB;
import org.rocksdb.RocksDBException;
import org.rocksdb.WriteBatch;
import org.rocksdb.WriteOptions;

/** One shard's database. One thread writes; readers take a {@link StoreView}. */
public final class ObjectStore implements AutoCloseable {
    /** A retry is recognised until this many later entries have been applied. */
    private static final int RECEIPTS_KEPT = 1 << 18;

    private final RocksDB db;
    private final WriteOptions unlogged = new WriteOptions().setDisableWAL(true);

    /** The owner and each open view. Closing a database under a reader would crash the JVM. */
    private final AtomicInteger users = new AtomicInteger(1);

    ObjectStore(RocksDB db) {
        this.db = db;
    }

    /** Just after opening, this is where the log must be replayed from. */
    public Optional<LogPosition> applied() {
        return read(Keys.APPLIED).map(ByteBuffer::wrap).map(bytes -> new LogPosition(bytes.getLong(), bytes.getLong()));
    }

    /** The outcome of a write that has been applied recently. */
    public Optional<WriteReceipt> receipt(ByteString writeId) {
        return read(Keys.receipt(writeId)).map(bytes -> {
            try {
                return WriteReceipt.parseFrom(bytes);
            } catch (InvalidProtocolBufferException e) {
                throw failure(e);
            }
        });
    }

    /** Applies a command, its receipt and its position as one atomic step. */
    public WriteReceipt apply(WriteCommand command, LogPosition position) {
        try (WriteBatch batch = new WriteBatch()) {
            long deleted = 0;
            for (String id : command.getDeletesList()) {
                if (db.get(Keys.object(id), new byte[0]) != RocksDB.NOT_FOUND) {
                    batch.delete(Keys.object(id));
                    deleted++;
                }
            }
            for (DataObject object : command.getUpsertsList()) {
                batch.put(Keys.object(object.getId()), object.toByteArray());
            }
            WriteReceipt receipt = WriteReceipt.newBuilder().setDeleted(deleted).build();
            keepReceipt(batch, Keys.receipt(command.getWriteId()), receipt, position);
            batch.put(Keys.APPLIED, encode(position));
            db.write(unlogged, batch);
            return receipt;
        } catch (RocksDBException e) {
            throw failure(e);
        }
    }

    private void keepReceipt(WriteBatch batch, byte[] key, WriteReceipt receipt, LogPosition position)
            throws RocksDBException {
        byte[] slot = Keys.receiptSlot(position.index() % RECEIPTS_KEPT);
        byte[] expired = db.get(slot);
        if (expired != null) {
            batch.delete(expired);
        }
        batch.put(slot, key);
        batch.put(key, receipt.toByteArray());
    }

    /** Makes everything up to this position durable, so that the log before it can be purged. */
    public void persist(LogPosition position) {
        try (FlushOptions wait = new FlushOptions().setWaitForFlush(true).setAllowWriteStall(true)) {
            db.put(unlogged, Keys.APPLIED, encode(position));
            db.flush(wait);
        } catch (RocksDBException e) {
            throw failure(e);
        }
    }

    /** The objects as they are now. */
    public StoreView view() {
        users.incrementAndGet();
        return new StoreView(db, this::close);
    }

    /** The database closes once its last view has. */
    @Override
    public void close() {
        if (users.decrementAndGet() == 0) {
            db.close();
            unlogged.close();
        }
    }

    private Optional<byte[]> read(byte[] key) {
        try {
            return Optional.ofNullable(db.get(key));
        } catch (RocksDBException e) {
            throw failure(e);
        }
    }

    private static byte[] encode(LogPosition position) {
        return ByteBuffer.allocate(2 * Long.BYTES)
                .putLong(position.term())
                .putLong(position.index())
                .array();
    }

    static IllegalStateException failure(Exception cause) {
        return new IllegalStateException("the object store failed: " + cause.getMessage(), cause);
    }
}
