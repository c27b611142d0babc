package io.almagest.node.raft;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.protobuf.CodedInputStream;
import io.almagest.cluster.server.Disk;
import io.almagest.cluster.server.TornWrites;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.function.Consumer;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import java.util.zip.CRC32C;
import org.apache.ratis.proto.RaftProtos.LogEntryProto;

/**
 * One segment of a Ratis log: a header, entries, and zeros that were written in advance. An entry is its length as a
 * varint, its bytes, and a CRC-32C of both.
 *
 * @param end the last entry, unless the segment is still open
 */
@SuppressWarnings("ByteBufferBackingArray") // Each buffer wraps a whole file's array.
record LogFile(Path path, long start, OptionalLong end) {
    private static final Pattern NAME = Pattern.compile("log_(?:inprogress_(\\d+)|(\\d+)-(\\d+))");
    private static final ByteBuffer HEADER = UTF_8.encode("RaftLog1").asReadOnlyBuffer();

    /** What follows the last sound entry. */
    enum Tail {
        UNUSED,
        TORN,
        CORRUPT
    }

    /** The sound entries that a file begins with, and how many bytes they take. */
    record Prefix(int entries, long lastTerm, int bytes, Tail tail) {}

    private record Frame(LogEntryProto entry, int end) {}

    /** In order; none if the directory does not exist. */
    static List<LogFile> in(Path directory) throws IOException {
        return Disk.list(directory).stream()
                .flatMap(LogFile::named)
                .sorted(Comparator.comparingLong(LogFile::start))
                .toList();
    }

    static Path openPath(Path directory, long start) {
        return directory.resolve("log_inprogress_" + start);
    }

    Path closedPath(long last) {
        return path.resolveSibling("log_" + start + "-" + last);
    }

    private static Stream<LogFile> named(Path file) {
        Matcher name = NAME.matcher(file.getFileName().toString());
        if (!name.matches()) {
            return Stream.empty();
        }
        return Stream.of(
                name.group(1) != null
                        ? new LogFile(file, Long.parseLong(name.group(1)), OptionalLong.empty())
                        : new LogFile(
                                file, Long.parseLong(name.group(2)), OptionalLong.of(Long.parseLong(name.group(3)))));
    }

    /** An IOException says only that the file cannot be read just now. */
    Prefix readPrefix() throws IOException {
        ByteBuffer log = ByteBuffer.wrap(Files.readAllBytes(path));
        int header = HEADER.limit();
        if (log.limit() < header || !log.slice(0, header).equals(HEADER)) {
            return new Prefix(0, 0, 0, tailAt(log, 0, header));
        }
        int at = header;
        int entries = 0;
        long term = 0;
        while (start + entries <= end.orElse(Long.MAX_VALUE)) {
            Optional<Frame> frame = frameAt(log, at);
            if (frame.isEmpty() || frame.get().entry().getIndex() != start + entries) {
                return new Prefix(entries, term, at, tailAt(log, at, claimedEnd(log, at)));
            }
            at = frame.get().end();
            term = frame.get().entry().getTerm();
            entries++;
        }
        return new Prefix(entries, term, at, Tail.UNUSED);
    }

    /** Visits every sound entry, also those beyond damage. */
    void salvage(Consumer<LogEntryProto> visitor) throws IOException {
        ByteBuffer log = ByteBuffer.wrap(Files.readAllBytes(path));
        for (int at = 0; at < log.limit(); ) {
            Optional<Frame> frame = frameAt(log, at);
            frame.map(Frame::entry)
                    .filter(entry -> entry.getIndex() >= start && entry.getIndex() <= end.orElse(Long.MAX_VALUE))
                    .ifPresent(visitor);
            at = frame.isPresent() ? frame.get().end() : at + 1;
        }
    }

    private static Tail tailAt(ByteBuffer log, int at, long claimedEnd) {
        if (TornWrites.isZero(log, at, log.limit())) {
            return Tail.UNUSED;
        }
        return TornWrites.isTorn(log, at, claimedEnd) ? Tail.TORN : Tail.CORRUPT;
    }

    /** Where the entry at this offset ends, if its length can be believed. */
    private static long claimedEnd(ByteBuffer log, int at) {
        try {
            CodedInputStream entry = CodedInputStream.newInstance(log.array(), at, log.limit() - at);
            long length = Integer.toUnsignedLong(entry.readRawVarint32());
            return at + length + entry.getTotalBytesRead() + Integer.BYTES;
        } catch (IOException cutShort) {
            return Long.MAX_VALUE;
        }
    }

    private static Optional<Frame> frameAt(ByteBuffer log, int at) {
        long end = claimedEnd(log, at);
        if (end > log.limit() || log.get(at) == 0) {
            return Optional.empty();
        }
        int checked = (int) end - at - Integer.BYTES;
        try {
            // Parsing comes first, since it soon fails where no entry begins.
            CodedInputStream bytes = CodedInputStream.newInstance(log.array(), at, checked);
            var unused = bytes.readRawVarint32();
            int length = bytes.getTotalBytesRead();
            LogEntryProto entry = LogEntryProto.parser().parseFrom(log.array(), at + length, checked - length);
            CRC32C checksum = new CRC32C();
            checksum.update(log.array(), at, checked);
            return (int) checksum.getValue() == log.getInt(at + checked)
                    ? Optional.of(new Frame(entry, (int) end))
                    : Optional.empty();
        } catch (IOException malformed) {
            return Optional.empty();
        }
    }
}
