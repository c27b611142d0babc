package io.almagest.node.raft;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.almagest.cluster.server.Disk;
import io.almagest.node.shard.ChecksummedFile;
import io.almagest.node.store.DamageException;
import java.io.IOException;
import java.io.StringReader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.FileTime;
import java.util.Arrays;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.Properties;
import org.jspecify.annotations.Nullable;

/**
 * The directory of one Raft group, with the syncs and repairs that Ratis omits: it syncs files, but never directories.
 */
final class LogDirectory {
    private static final String TERM = "term";
    private static final String VOTE = "votedFor";

    private final Path group;
    private final Path current;

    // The open segment and the directory's modification time at the last sync. Only the log's writer uses these.
    private @Nullable Path openSegment;
    private @Nullable FileTime modified;

    LogDirectory(Path group) {
        this.group = group;
        this.current = group.resolve("current");
    }

    /** The directory that holds the log's segments. */
    Path current() {
        return current;
    }

    /** Whether no group has ever started here. False if an I/O error leaves that unknown. */
    boolean isUninitialized() {
        return Files.notExists(voteFile());
    }

    /**
     * Syncs the directory if it has a new segment. Call before a log flush: an entry is not durable until its file's
     * name is.
     */
    void syncNewSegment() throws IOException {
        FileTime now = Files.getLastModifiedTime(current);
        if (openSegment == null || !now.equals(modified) || !Files.exists(openSegment)) {
            Disk.sync(current);
            modified = now;
            openSegment = LogFile.list(current).stream()
                    .filter(file -> file.end().isEmpty())
                    .map(LogFile::path)
                    .findAny()
                    .orElse(null);
        }
    }

    /**
     * Makes the latest term and vote durable, and the directory itself. It also keeps a copy of them, since Ratis
     * replaces its file with an empty one if it next writes on a full disk.
     */
    synchronized void syncVote() throws IOException {
        byte[] vote = Files.readAllBytes(voteFile());
        if (termOf(vote).isEmpty()) {
            throw new IOException(voteFile() + " could not be written");
        }
        if (!Arrays.equals(vote, ChecksummedFile.read(voteCopy()).orElse(null))) {
            Disk.replace(voteCopy(), ChecksummedFile.withChecksum(vote));
        }
        sync();
    }

    /** For an election that is won, and so cannot be refused. If the copy cannot be renewed, it must not be used again. */
    synchronized void syncOwnVote() throws IOException {
        try {
            syncVote();
        } catch (IOException e) {
            Files.deleteIfExists(voteCopy());
            sync();
        }
    }

    /** Makes the directory durable, with the files that it has now. */
    void sync() throws IOException {
        Disk.sync(current);
        Disk.sync(group);
    }

    /**
     * Raises the recorded term to that of the last entry, if a power cut undid its last change. The replica may have
     * voted in that term, so it is recorded as having voted for itself. A vote file that is empty first goes back to
     * its copy, since no vote has been sent and no election won after that was made.
     *
     * @param soleMember whether the replica is the only voter, and so can do without a vote file that is damaged
     */
    void restoreTerm(long lastTerm, String nodeId, boolean soleMember) throws IOException {
        Optional<byte[]> copy = Files.size(voteFile()) == 0 ? ChecksummedFile.read(voteCopy()) : Optional.empty();
        if (copy.isPresent()) {
            Disk.replace(voteFile(), copy.get());
        }
        OptionalLong recorded = termOf(Files.readAllBytes(voteFile()));
        if (recorded.isEmpty() && !soleMember) {
            throw new DamageException(voteFile() + " is corrupted");
        }
        if (recorded.orElse(-1) < lastTerm) {
            Disk.replace(voteFile(), (TERM + "=" + lastTerm + "\n" + VOTE + "=" + nodeId + "\n").getBytes(UTF_8));
        }
    }

    private static OptionalLong termOf(byte[] voteFile) throws IOException {
        Properties vote = new Properties();
        try {
            vote.load(new StringReader(new String(voteFile, UTF_8)));
            return vote.containsKey(VOTE)
                    ? OptionalLong.of(Long.parseLong(vote.getProperty(TERM)))
                    : OptionalLong.empty();
        } catch (IllegalArgumentException malformed) {
            return OptionalLong.empty();
        }
    }

    /**
     * Deletes the log. The group must be closed, and the store must hold every entry. An empty segment marks the next
     * index, so that a store which later loses its latest writes is detected.
     */
    void clear(long storeIndex) throws IOException {
        Path marker = LogFile.openPath(current, storeIndex + 1);
        for (LogFile file : LogFile.list(current)) {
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

    private Path voteCopy() {
        return group.resolve("vote");
    }
}
