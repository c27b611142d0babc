package io.almagest.node.store;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.common.primitives.Bytes;
import com.google.common.primitives.Ints;
import com.google.common.primitives.Longs;
import com.google.protobuf.ByteString;

/** The keys of a store. They are a stored format, versioned by the data directory's. */
final class StoreKeys {
    /** The term and index of the last applied log entry. */
    static final byte[] APPLIED = {'a'};

    /** The fencing token for membership changes: the newest placement version in the log. */
    static final byte[] PLACEMENT = {'p'};

    /** Present if the store is known to agree with the other replicas. Release 0.1.0 wrote none. */
    static final byte[] VERIFIED = {'v'};

    /** The ReplicaChecksum of the last consistency check. */
    static final byte[] LAST_CHECK = {'c'};

    /** The JournalHeader. Without it, the index must be compared with every object. */
    static final byte[] JOURNAL = {'i'};

    /** The OwnershipRecord. A shard that was never split has none. */
    static final byte[] OWNERSHIP = {'h'};

    // The split epoch under which the purge of foreign objects has last begun, and last ended.
    static final byte[] PURGE_BEGUN = {'f'};
    static final byte[] PURGE_DONE = {'g'};

    /** The prefix of an object's key, which the id's UTF-8 bytes follow. The value is the DataObject. */
    static final byte OBJECT = 'o';

    private StoreKeys() {}

    static byte[] object(String id) {
        return Bytes.concat(new byte[] {OBJECT}, id.getBytes(UTF_8));
    }

    /** Holds a JournalRecord. */
    static byte[] journalRecord(int number) {
        return Bytes.concat(new byte[] {'j'}, Ints.toByteArray(number));
    }

    static String idOf(byte[] objectKey) {
        return new String(objectKey, 1, objectKey.length - 1, UTF_8);
    }

    /** Holds the WriteReceipt of a recent write. */
    static byte[] receipt(Ownership ownership, ByteString writeId) {
        return Bytes.concat(prefixOf(ownership), new byte[] {'r'}, writeId.toByteArray());
    }

    /** A slot of the ring that expires receipts; holds a receipt's key. */
    static byte[] receiptSlot(Ownership ownership, long slot) {
        return Bytes.concat(prefixOf(ownership), new byte[] {'s'}, Longs.toByteArray(slot));
    }

    private static byte[] prefixOf(Ownership ownership) {
        return ownership.splitEpoch() == 0
                ? new byte[0]
                : Bytes.concat(
                        new byte[] {'t'},
                        Ints.toByteArray(ownership.splitEpoch()),
                        Ints.toByteArray(ownership.shard()));
    }
}
