package io.almagest.index.memory;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.zip.CRC32C;

/**
 * A file of {@link Int32Slice} sections: a magic number, a version, a CRC-32C of the rest, and the number of sections; then
 * each section's length and, at the next multiple of 64 bytes, its content. A file is a cache, so it is not synced: the
 * checksum catches what a crash leaves.
 */
public final class SectionFile {
    private static final int MAGIC = 0x47_4D_4C_41;
    private static final int CHECKSUM_AT = 8;
    private static final int COUNT_AT = 12;
    private static final int HEADER_BYTES = 16;
    private static final int ALIGNMENT = 64;

    /** A checksum is computed in steps of this size, since a garbage collection must wait for a step to end. */
    private static final int CHECKSUM_STEP = 1 << 20;

    private SectionFile() {}

    /** Maps the sections of a file. A file with a bad checksum or of another version gives an empty result. */
    public static Optional<List<Int32Slice>> read(Path file, int version) throws IOException {
        try (FileChannel channel = FileChannel.open(file, StandardOpenOption.READ, StandardOpenOption.WRITE)) {
            if (channel.size() < HEADER_BYTES || channel.size() > SectionAllocator.MAX_BYTES) {
                return Optional.empty();
            }
            ByteBuffer mapped = map(file, channel);
            boolean valid = mapped.getInt(0) == MAGIC
                    && mapped.getInt(4) == version
                    && mapped.getInt(CHECKSUM_AT) == checksum(mapped);
            return valid ? Optional.of(sectionsOf(mapped)) : Optional.empty();
        }
    }

    private static ByteBuffer map(Path file, FileChannel channel) throws IOException {
        ByteBuffer mapped = FileRegions.map(channel, 0, channel.size());
        DeletedMappings.track(file, mapped);
        return mapped;
    }

    private static List<Int32Slice> sectionsOf(ByteBuffer mapped) {
        List<Int32Slice> sections = new ArrayList<>();
        for (int at = HEADER_BYTES; sections.size() < mapped.getInt(COUNT_AT); ) {
            int start = (int) aligned(at + Integer.BYTES);
            int length = Integer.BYTES * mapped.getInt(at);
            sections.add(new Int32Slice(mapped.slice(start, length)));
            at = start + length;
        }
        return sections;
    }

    static long aligned(long position) {
        return (position + ALIGNMENT - 1) / ALIGNMENT * ALIGNMENT;
    }

    private static int checksum(ByteBuffer mapped) {
        CRC32C crc = new CRC32C();
        for (long at = COUNT_AT; at < mapped.limit(); at += CHECKSUM_STEP) {
            crc.update(mapped.slice((int) at, (int) Math.min(CHECKSUM_STEP, mapped.limit() - at)));
        }
        return (int) crc.getValue();
    }

    /**
     * Writes a new file. The first few megabytes of sections are filled on the heap, and the others in place, through
     * mappings. Closing it unfinished deletes the file. For one thread.
     */
    public static final class Writer implements SectionAllocator, AutoCloseable {
        private record Section(long lengthAt, Int32Slice content, boolean onHeap) {}

        private final Path file;
        private final FileChannel channel;
        private final Workspace workspace;
        private final List<Section> sections = new ArrayList<>();
        private long end = HEADER_BYTES;
        private long heapBytes;
        private boolean finished;

        public Writer(Path file, Workspace workspace) throws IOException {
            this.file = file;
            this.workspace = workspace;
            this.channel = FileChannel.open(
                    file, StandardOpenOption.CREATE_NEW, StandardOpenOption.READ, StandardOpenOption.WRITE);
        }

        @Override
        public Int32Slice allocate(long count) {
            long start = aligned(end + Integer.BYTES);
            long bytes = count * Integer.BYTES;
            if (start + bytes > MAX_BYTES) {
                throw new SegmentTooLargeException(start + bytes);
            }
            boolean onHeap = heapBytes + bytes <= Workspace.HEAP_BYTES;
            try {
                Int32Slice content =
                        onHeap ? Int32Slice.onHeap((int) count) : FileRegions.allocate(channel, start, (int) bytes);
                sections.add(new Section(end, content, onHeap));
                heapBytes += onHeap ? bytes : 0;
                end = start + bytes;
                return content;
            } catch (IOException e) {
                throw new UncheckedIOException("cannot write " + file, e);
            }
        }

        @Override
        public int allocated() {
            return sections.size();
        }

        @Override
        public Workspace workspace() {
            return workspace;
        }

        /** Completes the file, and returns its sections as {@link #read} would. */
        public List<Int32Slice> finish(int version) throws IOException {
            for (Section section : sections) {
                long start = aligned(section.lengthAt() + Integer.BYTES);
                Int32Slice length = Int32Slice.onHeap((int) (start - section.lengthAt()) / Integer.BYTES);
                length.putInt(0, section.content().count());
                FileRegions.write(channel, section.lengthAt(), length.bytes());
                if (section.onHeap()) {
                    FileRegions.write(channel, start, section.content().bytes());
                }
            }
            FileRegions.write(
                    channel,
                    0,
                    Int32Slice.of(new int[] {MAGIC, version, 0, sections.size()})
                            .bytes());
            ByteBuffer mapped = map(file, channel);
            FileRegions.write(
                    channel,
                    CHECKSUM_AT,
                    Int32Slice.of(new int[] {checksum(mapped)}).bytes());
            finished = true;
            return sectionsOf(mapped);
        }

        @Override
        public void close() throws IOException {
            try (channel) {
                if (!finished) {
                    Files.deleteIfExists(file);
                    FileRegions.free(channel);
                }
            }
        }
    }
}
