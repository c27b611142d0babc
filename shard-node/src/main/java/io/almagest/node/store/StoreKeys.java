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

    /** Holds the WriteReceipt of a recent write. */
    static byte[] receipt(ByteString writeId) {
        return Bytes.concat(new byte[] {'r'}, writeId.toByteArray());
    }

    /** A slot of the ring that expires receipts; holds a receipt's key. */
    static byte[] receiptSlot(long slot) {
        return Bytes.concat(new byte[] {'s'}, Longs.toByteArray(slot));
    }
}
