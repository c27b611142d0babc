package io.almagest.node.store;

import com.google.common.collect.Lists;
import com.google.protobuf.InvalidProtocolBufferException;
import io.almagest.stored.v1.JournalHeader;
import io.almagest.stored.v1.JournalRecord;
import io.almagest.stored.v1.WriteCommand;
import io.almagest.v1.DataObject;
import java.util.HashSet;
import java.util.Optional;
import java.util.Set;
import java.util.UUID;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import org.rocksdb.RocksDBException;
import org.rocksdb.WriteBatch;

/**
 * Names the commit point of the index that a store's objects last matched, and lists the ids that have changed since. Each
 * record is written in the same batch as its change, so after any crash the two say exactly what the index lacks. A change that
 * cannot be listed ends the journal, and the next start then compares every object. For the store's writer.
 */
public final class ChangeJournal {

    /** The most bytes of ids, which a start holds on the heap. */
    private static final int MAX_BYTES = 4 << 20;

    /** The index's commit point, and every id that has been written or deleted since. */
    public record Changes(UUID commitId, Set<String> ids) {}

    /** Null if there is no journal. */
    private @Nullable JournalHeader header;

    ChangeJournal(byte @Nullable [] storedHeader) throws InvalidProtocolBufferException {
        this.header = storedHeader == null ? null : JournalHeader.parseFrom(storedHeader);
    }

    /** Reads a journal through a lookup of keys. */
    static Optional<Changes> read(Function<byte[], Optional<byte[]>> store) throws InvalidProtocolBufferException {
        Optional<byte[]> stored = store.apply(StoreKeys.JOURNAL);
        if (stored.isEmpty()) {
            return Optional.empty();
        }
        JournalHeader header = JournalHeader.parseFrom(stored.get());
        Set<String> ids = new HashSet<>();
        for (int number = 0; number < header.getRecords(); number++) {
            ids.addAll(JournalRecord.parseFrom(
                            store.apply(StoreKeys.journalRecord(number)).orElseThrow())
                    .getIdsList());
        }
        return Optional.of(new Changes(UUID.fromString(header.getCommitId()), ids));
    }

    boolean exists() {
        return header != null;
    }

    /** Whether the journal starts at this commit point, and no object has changed since. */
    boolean isEmptySince(UUID commitId) {
        return header != null
                && header.getRecords() == 0
                && header.getCommitId().equals(commitId.toString());
    }

    /** Starts afresh. The old records are overwritten as new ones come. */
    void restart(UUID commitId, WriteBatch batch) throws RocksDBException {
        header = JournalHeader.newBuilder().setCommitId(commitId.toString()).build();
        batch.put(StoreKeys.JOURNAL, header.toByteArray());
    }

    void append(WriteCommand command, WriteBatch batch) throws RocksDBException {
        if (header == null || command.getUpsertsCount() + command.getDeletesCount() == 0) {
            return;
        }
        byte[] record = JournalRecord.newBuilder()
                .addAllIds(Lists.transform(command.getUpsertsList(), DataObject::getId))
                .addAllIds(command.getDeletesList())
                .build()
                .toByteArray();
        if (header.getBytes() + record.length > MAX_BYTES) {
            end(batch);
            return;
        }
        batch.put(StoreKeys.journalRecord(header.getRecords()), record);
        header = header.toBuilder()
                .setRecords(header.getRecords() + 1)
                .setBytes(header.getBytes() + record.length)
                .build();
        batch.put(StoreKeys.JOURNAL, header.toByteArray());
    }

    void end(WriteBatch batch) throws RocksDBException {
        if (header != null) {
            header = null;
            batch.delete(StoreKeys.JOURNAL);
        }
    }
}
