package io.almagest.cluster.server;

import java.nio.ByteBuffer;
import java.util.stream.IntStream;

/**
 * Tells a log record that a crash left half written from one that was damaged later. A log grows into zeros, and a disk
 * writes a sector whole or not at all, so what a torn record lacks reads as zeros up to a sector's end.
 */
public final class TornWrites {
    private static final int SECTOR = 512;

    private TornWrites() {}

    /** Whether the record that claims the bytes from {@code start} to {@code end} of a file can be a torn one. */
    public static boolean isTorn(ByteBuffer file, int start, long end) {
        if (end > file.limit() || isZero(file, (int) end - 1, file.limit())) {
            return true;
        }
        for (int from = start; from < end; from = nextSector(from)) {
            if (isZero(file, from, Math.min(file.limit(), nextSector(from)))) {
                return true;
            }
        }
        return false;
    }

    public static boolean isZero(ByteBuffer file, int from, int to) {
        return IntStream.range(from, to).allMatch(at -> file.get(at) == 0);
    }

    private static int nextSector(int position) {
        return (position / SECTOR + 1) * SECTOR;
    }
}
