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
 * One segment of a Ratis log: a header, entries, and preallocated zeros. An entry is its length as a varint, its bytes,
 * and a CRC-32C of both.
 *
 * @param end the index of the last entry; empty while the segment is open
 */
@SuppressWarnings("ByteBufferBackingArray") // Each buffer wraps a whole file's array.
record LogFile(Path path, long start, OptionalLong end) {
    private static final Pattern NAME = Pattern.compile("log_(?:inprogress_(\\d+)|(\\d+)-(\\d+))");
    private static final ByteBuffer HEADER = UTF_8.encode("RaftLog1").asReadOnlyBuffer();

    /** What follows the last valid entry. */
    enum Tail {
        UNUSED,
        TORN,
        CORRUPT
    }

    /** The valid entries that a file begins with, and how many bytes they take. */
    record ValidPrefix(int entries, long lastTerm, int bytes, Tail tail) {}

    private record Frame(LogEntryProto entry, int end) {}

    /** The segments in a directory, in log order; none if the directory does not exist. */
    static List<LogFile> list(Path directory) throws IOException {
        return Disk.list(directory).stream()
                .flatMap(LogFile::parseName)
                .sorted(Comparator.comparingLong(LogFile::start))
                .toList();
    }

    static Path openPath(Path directory, long start) {
        return directory.resolve("log_inprogress_" + start);
    }

    Path closedPath(long last) {
        return path.resolveSibling("log_" + start + "-" + last);
    }

    private static Stream<LogFile> parseName(Path file) {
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

    /**
     * Reads up to the first invalid entry. An IOException means that the file is unreadable for now, not that it is
     * damaged.
     */
    ValidPrefix readValidPrefix() throws IOException {
        ByteBuffer log = ByteBuffer.wrap(Files.readAllBytes(path));
        int header = HEADER.limit();
        if (log.limit() < header || !log.slice(0, header).equals(HEADER)) {
            return new ValidPrefix(0, 0, 0, tailAt(log, 0, header));
        }
        int offset = header;
        int entries = 0;
        long term = 0;
        while (start + entries <= end.orElse(Long.MAX_VALUE)) {
            Optional<Frame> frame = frameAt(log, offset);
            if (frame.isEmpty() || frame.get().entry().getIndex() != start + entries) {
                return new ValidPrefix(entries, term, offset, tailAt(log, offset, claimedEnd(log, offset)));
            }
            offset = frame.get().end();
            term = frame.get().entry().getTerm();
            entries++;
        }
        return new ValidPrefix(entries, term, offset, Tail.UNUSED);
    }

    /** Visits every valid entry, including those after a damaged stretch. */
    void salvage(Consumer<LogEntryProto> visitor) throws IOException {
        ByteBuffer log = ByteBuffer.wrap(Files.readAllBytes(path));
        for (int offset = 0; offset < log.limit(); ) {
            Optional<Frame> frame = frameAt(log, offset);
            frame.map(Frame::entry)
                    .filter(entry -> entry.getIndex() >= start && entry.getIndex() <= end.orElse(Long.MAX_VALUE))
                    .ifPresent(visitor);
            offset = frame.isPresent() ? frame.get().end() : offset + 1;
        }
    }

    private static Tail tailAt(ByteBuffer log, int offset, long claimedEnd) {
        if (TornWrites.isZero(log, offset, log.limit())) {
            return Tail.UNUSED;
        }
        return TornWrites.isTorn(log, offset, claimedEnd) ? Tail.TORN : Tail.CORRUPT;
    }

    /** Where the entry at this offset ends, according to its unverified length field. */
    private static long claimedEnd(ByteBuffer log, int offset) {
        try {
            CodedInputStream entry = CodedInputStream.newInstance(log.array(), offset, log.limit() - offset);
            long length = Integer.toUnsignedLong(entry.readRawVarint32());
            return offset + length + entry.getTotalBytesRead() + Integer.BYTES;
        } catch (IOException cutShort) {
            return Long.MAX_VALUE;
        }
    }

    private static Optional<Frame> frameAt(ByteBuffer log, int offset) {
        long end = claimedEnd(log, offset);
        if (end > log.limit() || log.get(offset) == 0) {
            return Optional.empty();
        }
        int checksummedBytes = (int) end - offset - Integer.BYTES;
        try {
            // Parsing comes first, since it soon fails where no entry begins.
            CodedInputStream bytes = CodedInputStream.newInstance(log.array(), offset, checksummedBytes);
            var unused = bytes.readRawVarint32();
            int varintBytes = bytes.getTotalBytesRead();
            LogEntryProto entry =
                    LogEntryProto.parser().parseFrom(log.array(), offset + varintBytes, checksummedBytes - varintBytes);
            CRC32C checksum = new CRC32C();
            checksum.update(log.array(), offset, checksummedBytes);
            return (int) checksum.getValue() == log.getInt(offset + checksummedBytes)
                    ? Optional.of(new Frame(entry, (int) end))
                    : Optional.empty();
        } catch (IOException malformed) {
            return Optional.empty();
        }
    }
}
