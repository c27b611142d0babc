package io.almagest.node.raft;

import com.google.protobuf.CodedInputStream;
import io.almagest.node.store.DamageException;
import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.Comparator;
import java.util.List;
import java.util.OptionalLong;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.ratis.protocol.exceptions.ChecksumException;
import org.apache.ratis.server.RaftServerConfigKeys.Log.CorruptionPolicy;
import org.apache.ratis.server.raftlog.segmented.LogSegment;
import org.apache.ratis.server.raftlog.segmented.LogSegmentPath;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Checks a replica's log before Ratis opens it. Ratis takes a log that ends early for one that was never longer, and
 * such a replica could then win an election and undo acknowledged writes.
 */
final class LogCheck {
    private static final Logger LOG = LoggerFactory.getLogger(LogCheck.class);

    private static final Pattern SEGMENT = Pattern.compile("log_(?:inprogress_(\\d+)|(\\d+)-(\\d+))");

    /** The one that is open has no end. */
    private record Segment(Path file, long start, OptionalLong end) {}

    private LogCheck() {}

    /** Throws {@link DamageException} unless the log leads from the stored entry to the last that was ever applied. */
    static void verify(Path directory, long stored, long applied) throws IOException {
        List<Segment> segments = segmentsIn(directory);
        long reached = stored;
        long end = -1;
        for (Segment segment : segments) {
            long start = segment.start();
            if (start > reached + 1) {
                throw new DamageException("its log lacks the entries " + (reached + 1) + " to " + (start - 1));
            }
            end = start + entriesIn(segment) - 1;
            reached = Math.max(reached, end);
        }
        if (reached < applied) {
            throw new DamageException("it had applied entry " + applied + ", but its files end at entry " + reached);
        }
        // A crash just after a copy leaves a log that the store has overtaken, and that cannot be continued.
        for (int i = segments.size() - 1; i >= 0 && end < stored; i--) {
            Files.delete(segments.get(i).file());
        }
    }

    private static List<Segment> segmentsIn(Path directory) throws IOException {
        if (!Files.exists(directory)) {
            return List.of();
        }
        try (Stream<Path> files = Files.list(directory)) {
            return files.flatMap(LogCheck::asSegment)
                    .sorted(Comparator.comparingLong(Segment::start))
                    .toList();
        }
    }

    private static Stream<Segment> asSegment(Path file) {
        Matcher name = SEGMENT.matcher(file.getFileName().toString());
        if (!name.matches()) {
            return Stream.empty();
        }
        return Stream.of(
                name.group(1) != null
                        ? new Segment(file, Long.parseLong(name.group(1)), OptionalLong.empty())
                        : new Segment(
                                file, Long.parseLong(name.group(2)), OptionalLong.of(Long.parseLong(name.group(3)))));
    }

    private static int entriesIn(Segment segment) throws IOException {
        Path file = segment.file();
        int entries;
        try {
            entries = LogSegment.readSegmentFile(
                    file.toFile(),
                    LogSegmentPath.matchLogSegment(file).getStartEnd(),
                    RaftSettings.LARGEST_ENTRY,
                    CorruptionPolicy.EXCEPTION,
                    null,
                    null);
        } catch (IOException | RuntimeException unreadable) {
            if (segment.end().isEmpty()
                    && unreadable instanceof ChecksumException bad
                    && removeIfTorn(file, (int) bad.getPos())) {
                return entriesIn(segment);
            }
            throw new DamageException(file + " is corrupted", unreadable);
        }
        if (segment.end().isPresent()
                && segment.start() + entries - 1 != segment.end().getAsLong()) {
            throw new DamageException(file + " is cut short");
        }
        return entries;
    }

    /**
     * Ratis fills its files with zeros in advance, so it takes an entry that a crash cut short for corruption. One that
     * ends in unwritten zeros was never synced, so never acknowledged. An entry is its length as a varint, its bytes,
     * and a checksum of four.
     */
    private static boolean removeIfTorn(Path file, int start) throws IOException {
        byte[] log = Files.readAllBytes(file);
        CodedInputStream entry = CodedInputStream.newInstance(log, start, log.length - start);
        int length = entry.readRawVarint32();
        int end = start + entry.getTotalBytesRead() + length + Integer.BYTES;
        if (!IntStream.range(end - 1, log.length).allMatch(i -> log[i] == 0)) {
            return false;
        }
        LOG.warn("Discarding a write that was cut short, and never acknowledged, at the end of {}", file);
        try (FileChannel channel = FileChannel.open(file, StandardOpenOption.WRITE)) {
            channel.truncate(start).force(true);
        }
        return true;
    }
}
