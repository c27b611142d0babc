package io.almagest.node.raft;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.almagest.cluster.server.Disk;
import io.almagest.node.store.DamageException;
import java.io.IOException;
import java.io.StringReader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.FileTime;
import java.util.OptionalLong;
import java.util.Properties;
import org.jspecify.annotations.Nullable;

/** The directory of one Raft group, and what Ratis leaves undone in it. Ratis syncs its files, but never their names. */
final class LogDirectory {
    private static final String TERM = "term";
    private static final String VOTE = "votedFor";

    private final Path group;
    private final Path current;

    // As of the last sync. Only the log's writer uses these.
    private @Nullable Path openSegment;
    private @Nullable FileTime modified;

    LogDirectory(Path group) {
        this.group = group;
        this.current = group.resolve("current");
    }

    /** Where the segments are. */
    Path current() {
        return current;
    }

    /** Whether no group has ever started here. An I/O error does not pass for that. */
    boolean isBlank() {
        return Files.notExists(voteFile());
    }

    /** For before a flush of the log: an entry is not durable until the name of its segment is. */
    void syncNewSegment() throws IOException {
        FileTime now = Files.getLastModifiedTime(current);
        if (openSegment == null || !now.equals(modified) || !Files.exists(openSegment)) {
            Disk.sync(current);
            modified = now;
            openSegment = LogFile.in(current).stream()
                    .filter(file -> file.end().isEmpty())
                    .map(LogFile::path)
                    .findAny()
                    .orElse(null);
        }
    }

    /** Makes the latest term and vote durable, and the directory itself. */
    void sync() throws IOException {
        Disk.sync(current);
        Disk.sync(group);
    }

    /**
     * Raises the recorded term to that of the last entry, if a power cut undid its last change. The replica may have voted
     * in that term, so it is recorded as having voted for itself.
     *
     * @param alone whether it is the only voter, which can do without a record that is damaged
     */
    void restoreTerm(long lastTerm, String nodeId, boolean alone) throws IOException {
        OptionalLong recorded = recordedTerm();
        if (recorded.isEmpty() && !alone) {
            throw new DamageException(voteFile() + " is corrupted");
        }
        if (recorded.orElse(-1) < lastTerm) {
            Disk.replace(voteFile(), (TERM + "=" + lastTerm + "\n" + VOTE + "=" + nodeId + "\n").getBytes(UTF_8));
        }
    }

    private OptionalLong recordedTerm() throws IOException {
        Properties vote = new Properties();
        String text = new String(Files.readAllBytes(voteFile()), UTF_8);
        try {
            vote.load(new StringReader(text));
            return vote.containsKey(VOTE)
                    ? OptionalLong.of(Long.parseLong(vote.getProperty(TERM)))
                    : OptionalLong.empty();
        } catch (IllegalArgumentException malformed) {
            return OptionalLong.empty();
        }
    }

    /**
     * Deletes a log that the store holds all of, while its group is closed. An empty segment marks where the log goes on,
     * so that a store which later loses its end is found out.
     */
    void clear(long stored) throws IOException {
        Path marker = LogFile.openPath(current, stored + 1);
        for (LogFile file : LogFile.in(current)) {
            if (!file.path().equals(marker)) {
                Files.delete(file.path());
            }
        }
        if (Files.notExists(marker)) {
            Files.createFile(marker);
        }
    }

    private Path voteFile() {
        return current.resolve("raft-meta");
    }
}
