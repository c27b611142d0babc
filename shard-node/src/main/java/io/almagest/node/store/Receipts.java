package io.almagest.node.store;

import com.google.protobuf.ByteString;
import com.google.protobuf.InvalidProtocolBufferException;
import io.almagest.stored.v1.WriteReceipt;
import java.util.Optional;
import org.rocksdb.RocksDB;
import org.rocksdb.RocksDBException;
import org.rocksdb.WriteBatch;

/**
 * The stored outcomes of recent writes, which make them idempotent. After a split, the parts of one write reach several shards
 * under one id. So receipts are kept apart by {@link Ownership}, and a shard honours its own and those of its ancestors. Only its
 * own expire, so that every replica of a child has the same ones, whenever it copied its parent.
 */
final class Receipts {

    /** A retry is recognised until this many later entries have been applied. */
    private static final int KEPT = 1 << 18;

    private Receipts() {}

    static Optional<WriteReceipt> find(RocksDB db, Ownership ownership, ByteString writeId)
            throws RocksDBException, InvalidProtocolBufferException {
        byte[] stored = db.get(StoreKeys.receipt(ownership, writeId));
        if (stored != null) {
            return Optional.of(WriteReceipt.parseFrom(stored));
        }
        return ownership.splitEpoch() == 0 ? Optional.empty() : find(db, ownership.beforeSplit(), writeId);
    }

    /** Adds a receipt to a batch, in place of the one that it makes expire. */
    static void keep(
            RocksDB db, Ownership ownership, ByteString writeId, WriteReceipt receipt, long index, WriteBatch batch)
            throws RocksDBException {
        byte[] key = StoreKeys.receipt(ownership, writeId);
        byte[] slot = StoreKeys.receiptSlot(ownership, index % KEPT);
        byte[] expired = db.get(slot);
        if (expired != null) {
            batch.delete(expired);
        }
        batch.put(slot, key);
        batch.put(key, receipt.toByteArray());
    }
}
