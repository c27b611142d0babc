package io.almagest.node.store;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.almagest.cluster.server.TornWrites;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.zip.CRC32C;

/**
 * RocksDB's list of a store's tables, a log in blocks of 32 KiB. A record is a masked CRC-32C, a length of two bytes, a
 * type of one, and its bytes. RocksDB ignores a last record that is cut short, but takes one with a hole for corruption.
 */
final class Manifest {
    private static final int BLOCK = 32 << 10;
    private static final int HEADER = 7;
    private static final int CRC_MASK = 0xa282ead8;

    private Manifest() {}

    /**
     * Cuts off a record that a power cut tore, and returns whether there was one. The store then opens as it was before, and
     * the caller must see that the Raft log goes on from there.
     */
    static boolean discardTornTail(Path store) throws IOException {
        String name = new String(Files.readAllBytes(store.resolve("CURRENT")), UTF_8).strip();
        if (!name.matches("MANIFEST-\\d+") || Files.notExists(store.resolve(name))) {
            return false;
        }
        ByteBuffer log =
                ByteBuffer.wrap(Files.readAllBytes(store.resolve(name))).order(ByteOrder.LITTLE_ENDIAN);
        for (int at = 0; at + HEADER <= log.limit(); ) {
            int end = at + HEADER + Short.toUnsignedInt(log.getShort(at + Integer.BYTES));
            if (end > log.limit() || !hasChecksum(log, at, end)) {
                boolean torn = at > 0 && TornWrites.isTorn(log, at, end);
                if (torn) {
                    TornWrites.discardFrom(store.resolve(name), at, store);
                }
                return torn;
            }
            int leftInBlock = BLOCK - end % BLOCK;
            at = leftInBlock < HEADER ? end + leftInBlock : end;
        }
        return false;
    }

    @SuppressWarnings("ByteBufferBackingArray") // The buffer wraps the whole file's array.
    private static boolean hasChecksum(ByteBuffer log, int at, int end) {
        CRC32C checksum = new CRC32C();
        checksum.update(log.array(), at + HEADER - 1, end - (at + HEADER - 1));
        return Integer.rotateRight((int) checksum.getValue(), 15) + CRC_MASK == log.getInt(at);
    }
}
