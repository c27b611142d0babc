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
 * type of one, and its bytes. RocksDB ignores a last record that is cut short, but treats one with a hole as
 * corruption.
 */
final class RocksDbManifest {
    private static final int BLOCK = 32 << 10;
    private static final int HEADER = 7;
    private static final int CRC_MASK = 0xa282ead8;

    private RocksDbManifest() {}

    /**
     * Truncates a last record that a power cut tore, and returns whether there was one. The store then opens in its
     * earlier state, and the caller must check that the Raft log continues from there.
     */
    static boolean discardTornTail(Path store) throws IOException {
        String name = new String(Files.readAllBytes(store.resolve("CURRENT")), UTF_8).strip();
        if (!name.matches("MANIFEST-\\d+") || Files.notExists(store.resolve(name))) {
            return false;
        }
        ByteBuffer log =
                ByteBuffer.wrap(Files.readAllBytes(store.resolve(name))).order(ByteOrder.LITTLE_ENDIAN);
        for (int offset = 0; offset + HEADER <= log.limit(); ) {
            int end = offset + HEADER + Short.toUnsignedInt(log.getShort(offset + Integer.BYTES));
            if (end > log.limit() || !hasChecksum(log, offset, end)) {
                boolean torn = offset > 0 && TornWrites.isTorn(log, offset, end);
                if (torn) {
                    TornWrites.discardFrom(store.resolve(name), offset, store);
                }
                return torn;
            }
            int leftInBlock = BLOCK - end % BLOCK;
            offset = leftInBlock < HEADER ? end + leftInBlock : end;
        }
        return false;
    }

    @SuppressWarnings("ByteBufferBackingArray") // The buffer wraps the whole file's array.
    private static boolean hasChecksum(ByteBuffer log, int offset, int end) {
        CRC32C checksum = new CRC32C();
        checksum.update(log.array(), offset + HEADER - 1, end - (offset + HEADER - 1));
        return Integer.rotateRight((int) checksum.getValue(), 15) + CRC_MASK == log.getInt(offset);
    }
}
