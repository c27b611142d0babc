package io.almagest.cluster.catalog;

import io.almagest.cluster.server.Disk;
import io.almagest.cluster.server.TornWrites;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Comparator;
import java.util.Optional;
import java.util.stream.IntStream;
import java.util.zip.Adler32;
import org.apache.zookeeper.server.persistence.FileTxnSnapLog;

/** Makes an embedded ZooKeeper's files survive a power cut, which ZooKeeper alone does not guarantee. */
final class ZooKeeperFiles {

    private static final String LOG_PREFIX = "log.";
    private static final int FILE_HEADER = 16;

    /** A transaction is an Adler-32 as a long, a length as an int, that many bytes, and one to end it. */
    private static final int RECORD_HEADER = Long.BYTES + Integer.BYTES;

    private ZooKeeperFiles() {}

    /**
     * Truncates a torn transaction off the newest log. ZooKeeper would mistake it for corruption, and refuse to start.
     */
    static void discardTornTail(Path data) throws IOException {
        Optional<Path> newest = Disk.list(versionDirectory(data)).stream()
                .filter(file -> zxidOf(file) >= 0)
                .max(Comparator.comparingLong(ZooKeeperFiles::zxidOf));
        if (newest.isEmpty()) {
            return;
        }
        Path file = newest.get();
        ByteBuffer log;
        try (FileChannel channel = FileChannel.open(file)) {
            log = channel.map(FileChannel.MapMode.READ_ONLY, 0, Math.min(channel.size(), Integer.MAX_VALUE));
        }
        if (log.limit() < FILE_HEADER || TornWrites.isZero(log, 0, FILE_HEADER)) {
            // The header is synced with the first transaction, so none was acknowledged.
            TornWrites.discardFrom(file, 0, data);
            Files.delete(file);
            return;
        }
        int offset = FILE_HEADER;
        while (isValidRecord(log, offset)) {
            offset = (int) endOf(log, offset);
        }
        boolean unused = TornWrites.isZero(log, offset, Math.min(log.limit(), offset + RECORD_HEADER));
        if (unused) {
            return;
        }
        // A record whose length is damaged also seems to end in zeros, but the next one follows it with no hole
        // between.
        boolean followed = IntStream.range(offset + 1, TornWrites.nextHole(log, offset))
                .anyMatch(next -> isValidRecord(log, next));
        if (!TornWrites.lacksSector(log, offset, offset + RECORD_HEADER)
                && (followed || !TornWrites.isTorn(log, offset, endOf(log, offset)))) {
            // ZooKeeper would mistake some such damage for the end of the log, and lose the rest.
            throw new IOException(file + " is corrupted at byte " + offset);
        }
        TornWrites.discardFrom(file, offset, data);
    }

    /** ZooKeeper does not sync the snapshot that it takes as it starts, and cannot start again without one. */
    static void sync(Path data) throws IOException {
        for (Path file : Disk.list(versionDirectory(data))) {
            Disk.sync(file);
        }
        Disk.sync(versionDirectory(data));
        Disk.sync(data);
    }

    private static long endOf(ByteBuffer log, int offset) {
        long length = log.limit() - offset < RECORD_HEADER ? 0 : Math.max(0, log.getInt(offset + Long.BYTES));
        return offset + length + RECORD_HEADER + 1;
    }

    private static boolean isValidRecord(ByteBuffer log, int offset) {
        long end = endOf(log, offset);
        if (end > log.limit() || log.getInt(offset) != 0 || end == offset + RECORD_HEADER + 1) {
            return false;
        }
        Adler32 checksum = new Adler32();
        checksum.update(log.slice(offset + RECORD_HEADER, (int) end - 1 - offset - RECORD_HEADER));
        return checksum.getValue() == log.getLong(offset);
    }

    private static long zxidOf(Path file) {
        String name = file.getFileName().toString();
        return name.matches("log\\.[0-9a-f]+") ? Long.parseLong(name.substring(LOG_PREFIX.length()), 16) : -1;
    }

    private static Path versionDirectory(Path data) {
        return data.resolve(FileTxnSnapLog.version + FileTxnSnapLog.VERSION);
    }
}
