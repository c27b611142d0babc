package io.almagest.node.raft;

import com.google.protobuf.CodedInputStream;
import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.ratis.protocol.exceptions.ChecksumException;
import org.apache.ratis.server.RaftServerConfigKeys.Log.CorruptionPolicy;
import org.apache.ratis.server.raftlog.segmented.LogSegment;
import org.apache.ratis.server.raftlog.segmented.LogSegmentPath;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Removes the half-written entry that a crash can leave at the end of a log. Ratis fills its files with zeros in
 * advance, so it takes such an entry for corruption and refuses to start; its lenient policy would also drop
 * acknowledged entries after real damage. An entry that ends in unwritten zeros was never synced, so never
 * acknowledged. Anything else is left for Ratis to refuse.
 */
final class TornEntries {
    private static final Logger LOG = LoggerFactory.getLogger(TornEntries.class);

    private TornEntries() {}

    static void removeUnder(Path raftRoot) throws IOException {
        try (Stream<Path> files = Files.walk(Files.createDirectories(raftRoot))) {
            for (Path file : files.toList()) {
                if (file.getFileName().toString().startsWith("log_inprogress_")) {
                    check(file);
                }
            }
        }
    }

    private static void check(Path file) throws IOException {
        LogSegmentPath segment = LogSegmentPath.matchLogSegment(file);
        try {
            LogSegment.readSegmentFile(
                    file.toFile(),
                    segment.getStartEnd(),
                    RaftSettings.LARGEST_ENTRY,
                    CorruptionPolicy.EXCEPTION,
                    null,
                    null);
        } catch (ChecksumException bad) {
            if (endsUnwritten(Files.readAllBytes(file), (int) bad.getPos())) {
                LOG.warn("Discarding a write that was cut short, and never acknowledged, at the end of {}", file);
                try (FileChannel channel = FileChannel.open(file, StandardOpenOption.WRITE)) {
                    channel.truncate(bad.getPos()).force(true);
                }
            }
        }
    }

    /** An entry is its length as a varint, its bytes, and a checksum of four. */
    private static boolean endsUnwritten(byte[] log, int start) throws IOException {
        CodedInputStream entry = CodedInputStream.newInstance(log, start, log.length - start);
        int length = entry.readRawVarint32();
        int end = start + entry.getTotalBytesRead() + length + Integer.BYTES;
        return IntStream.range(end - 1, log.length).allMatch(i -> log[i] == 0);
    }
}
