package io.almagest.index.memory;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.channels.FileChannel;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.zip.CRC32C;

/**
 * A file of {@link Int32Slice} sections: a magic number, a version, a CRC-32C of the rest, the number of sections, the
 * length of each, and their content. A file is a cache, so it is not synced: the checksum catches what a crash leaves.
 */
public final class SectionFile {
    private static final int MAGIC = 0x47_4D_4C_41;
    private static final int CHECKSUMMED_FROM = 12;
    private static final int ALIGNMENT = 64;

    /** The JDK copies a heap buffer through a native one of the same size, which it then keeps. */
    private static final int MAX_WRITE_BYTES = 1 << 20;

    private SectionFile() {}

    /** Writes the sections, and returns them as mapped from the file. */
    public static List<Int32Slice> write(Path file, int version, List<Int32Slice> sections) throws IOException {
        ByteBuffer header = ByteBuffer.allocate(16 + 4 * sections.size()).order(ByteOrder.LITTLE_ENDIAN);
        header.putInt(MAGIC).putInt(version).putInt(0).putInt(sections.size());
        sections.forEach(section -> header.putInt(section.count()));
        try (FileChannel channel = FileChannel.open(
                file, StandardOpenOption.CREATE_NEW, StandardOpenOption.READ, StandardOpenOption.WRITE)) {
            append(channel, header.flip());
            for (Int32Slice section : sections) {
                append(channel, ByteBuffer.allocate(aligned((int) channel.position()) - (int) channel.position()));
                append(channel, section.bytes());
            }
            ByteBuffer mapped = map(file, channel);
            append(channel.position(8), header.clear().putInt(checksum(mapped)).flip());
            return sectionsOf(mapped);
        }
    }

    /** Maps the sections of a file. A file with a bad checksum or of another version gives an empty result. */
    public static Optional<List<Int32Slice>> read(Path file, int version) throws IOException {
        try (FileChannel channel = FileChannel.open(file, StandardOpenOption.READ)) {
            if (channel.size() < 16 || channel.size() > Integer.MAX_VALUE) {
                return Optional.empty();
            }
            ByteBuffer mapped = map(file, channel);
            boolean valid =
                    mapped.getInt(0) == MAGIC && mapped.getInt(4) == version && mapped.getInt(8) == checksum(mapped);
            return valid ? Optional.of(sectionsOf(mapped)) : Optional.empty();
        }
    }

    private static void append(FileChannel channel, ByteBuffer bytes) throws IOException {
        for (int at = 0; at < bytes.limit(); ) {
            at += channel.write(bytes.slice(at, Math.min(MAX_WRITE_BYTES, bytes.limit() - at)));
        }
    }

    private static ByteBuffer map(Path file, FileChannel channel) throws IOException {
        ByteBuffer mapped = channel.map(FileChannel.MapMode.READ_ONLY, 0, channel.size());
        DeletedMappings.track(file, mapped);
        return mapped.order(ByteOrder.LITTLE_ENDIAN);
    }

    private static List<Int32Slice> sectionsOf(ByteBuffer mapped) {
        List<Int32Slice> sections = new ArrayList<>();
        for (int at = 16 + 4 * mapped.getInt(12); sections.size() < mapped.getInt(12); ) {
            int length = Integer.BYTES * mapped.getInt(16 + 4 * sections.size());
            sections.add(new Int32Slice(mapped.slice(aligned(at), length)));
            at = aligned(at) + length;
        }
        return sections;
    }

    private static int aligned(int position) {
        return (position + ALIGNMENT - 1) / ALIGNMENT * ALIGNMENT;
    }

    private static int checksum(ByteBuffer mapped) {
        CRC32C crc = new CRC32C();
        crc.update(mapped.slice(CHECKSUMMED_FROM, mapped.limit() - CHECKSUMMED_FROM));
        return (int) crc.getValue();
    }
}
