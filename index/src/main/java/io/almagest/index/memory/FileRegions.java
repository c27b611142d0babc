package io.almagest.index.memory;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.channels.FileChannel;

/** Writes and maps regions of a file. */
final class FileRegions {

    /** The JDK copies a heap buffer through a native one of the same size, which it then keeps. */
    private static final int MAX_WRITE_BYTES = 1 << 20;

    private static final ByteBuffer ZEROS = ByteBuffer.allocateDirect(256 << 10);

    private FileRegions() {}

    static void write(FileChannel channel, long position, ByteBuffer bytes) throws IOException {
        for (int at = 0; at < bytes.limit(); ) {
            at += channel.write(bytes.slice(at, Math.min(MAX_WRITE_BYTES, bytes.limit() - at)), position + at);
        }
    }

    /**
     * Extends a file by a region, and maps that for writing. The zeros are really written, so that a full disk throws here, and does
     * not fault a later store to the mapping.
     */
    static Int32Slice allocate(FileChannel channel, long position, int bytes) throws IOException {
        for (long at = 0; at < bytes; at += ZEROS.capacity()) {
            write(channel, position + at, ZEROS.slice(0, (int) Math.min(ZEROS.capacity(), bytes - at)));
        }
        return new Int32Slice(map(channel, position, bytes));
    }

    /** Frees a deleted file's disk space at once. Its mappings, which must not be touched again, would hold it until they are collected. */
    static void free(FileChannel channel) {
        try (channel) {
            channel.truncate(0);
        } catch (IOException heldUntilCollected) {
            // An interrupt has closed the channel, or the platform does not truncate a mapped file.
        }
    }

    /** Every mapping is writable. A read-only one is of a third buffer class, and C2 inlines calls on at most two. */
    static ByteBuffer map(FileChannel channel, long position, long bytes) throws IOException {
        return channel.map(FileChannel.MapMode.READ_WRITE, position, bytes).order(ByteOrder.LITTLE_ENDIAN);
    }
}
