package io.almagest.faults.testbed;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.nio.file.StandardOpenOption.CREATE;
import static java.nio.file.StandardOpenOption.READ;
import static java.nio.file.StandardOpenOption.WRITE;

import io.almagest.cluster.server.Disk;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.Random;

/**
 * Simulates a disk behind a page cache. A server's files stand for the cache, and {@code record_syncs.c} keeps a copy of
 * each as it was at its last sync. Creating, renaming, truncating and deleting a file are taken to be durable at once.
 */
public final class PageCache {
    static final int PAGE_SIZE = 4096;

    /** Where to crash a server: at a sync of at least {@code pages} dirty pages, in a file whose name contains {@code fileName}. */
    public record CrashPoint(int pages, String fileName) {}

    private final Path copies;

    PageCache(Path copies) {
        this.copies = copies;
    }

    Path copies() {
        return copies;
    }

    /** Has {@code record_syncs.c} kill the server as it begins a matching sync. */
    public void setCrashPoint(CrashPoint crashPoint) throws IOException {
        Disk.replace(copies.resolve("crash-point"), (crashPoint.pages + " " + crashPoint.fileName).getBytes(UTF_8));
    }

    public void clearCrashPoint() {
        Disk.delete(copies.resolve("crash-point"));
    }

    /** Makes a file durable as it is now. */
    void sync(Path file) throws IOException {
        Files.copy(file, copyOf(file), StandardCopyOption.REPLACE_EXISTING);
    }

    /**
     * Leaves a stopped server's file as a power cut could: each dirty page is written back or lost, with equal probability.
     * A lost page reads as it did at the last sync, or as zeros. Returns the number of lost pages.
     */
    int cutPower(Path file, Random random) throws IOException {
        int lost = 0;
        try (FileChannel cache = FileChannel.open(file, READ, WRITE);
                FileChannel disk = FileChannel.open(copyOf(file), CREATE, READ, WRITE)) {
            long length = cache.size();
            long written = disk.size();
            for (long offset = 0; offset < length; offset += PAGE_SIZE) {
                int size = (int) Math.min(PAGE_SIZE, length - offset);
                ByteBuffer synced = read(disk, offset, size);
                if (synced.equals(read(cache, offset, size))) {
                    continue;
                }
                if (random.nextBoolean()) {
                    written = Math.max(written, offset + size);
                } else {
                    cache.write(synced, offset);
                    lost++;
                }
            }
            // The length of a file that grew may be lost too.
            if (random.nextBoolean()) {
                cache.truncate(written);
            }
        }
        sync(file);
        return lost;
    }

    /** Reads one page, padded with zeros past the end of the file. */
    private static ByteBuffer read(FileChannel file, long offset, int size) throws IOException {
        ByteBuffer page = ByteBuffer.allocate(size);
        file.read(page, offset);
        return page.clear();
    }

    /** A file's synced copy is named by inode, so that it follows a rename. A tmpfs does not reuse inode numbers. */
    private Path copyOf(Path file) throws IOException {
        return copies.resolve(Files.getAttribute(file, "unix:dev") + "-" + Files.getAttribute(file, "unix:ino"));
    }
}
