package io.almagest.cluster.server;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.stream.IntStream;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Distinguishes a torn log record, which a crash left half written, from one that was corrupted later. A log grows into
 * zeros, and a disk writes a sector atomically, so the missing part of a torn record reads as zeros up to a sector's
 * end.
 */
public final class TornWrites {
    private static final Logger LOG = LoggerFactory.getLogger(TornWrites.class);
    private static final int SECTOR = 512;

    private TornWrites() {}

    /** Whether the record that claims the bytes from {@code start} to {@code end} of a file can be a torn one. */
    public static boolean isTorn(ByteBuffer file, int start, long end) {
        return end > file.limit() || isZero(file, (int) end - 1, file.limit()) || lacksSector(file, start, end);
    }

    /** Whether some of these bytes, and all after them in their sector, are zeros. */
    public static boolean lacksSector(ByteBuffer file, int start, long end) {
        for (int from = start; from < end; from = nextSector(from)) {
            if (isZero(file, from, Math.min(file.limit(), nextSector(from)))) {
                return true;
            }
        }
        return false;
    }

    /**
     * Truncates a file. Nothing can confirm that the rest was torn, so the whole file is first copied to
     * {@code backupDirectory}.
     */
    public static void discardFrom(Path file, long size, Path backupDirectory) throws IOException {
        Path copy = backupDirectory.resolve("torn-" + file.getFileName());
        Disk.sync(Files.copy(file, copy, StandardCopyOption.REPLACE_EXISTING));
        LOG.warn("Discarding a write that a crash cut short at the end of {}; the file as it was is {}", file, copy);
        Disk.truncate(file, size);
    }

    /** Where the first sector after this position begins that holds only zeros, or else the end of the file. */
    public static int nextHole(ByteBuffer file, int position) {
        int at = nextSector(position);
        while (at < file.limit() && !isZero(file, at, Math.min(file.limit(), at + SECTOR))) {
            at += SECTOR;
        }
        return Math.min(at, file.limit());
    }

    public static boolean isZero(ByteBuffer file, int from, int to) {
        return IntStream.range(from, to).allMatch(at -> file.get(at) == 0);
    }

    private static int nextSector(int position) {
        return (position / SECTOR + 1) * SECTOR;
    }
}
