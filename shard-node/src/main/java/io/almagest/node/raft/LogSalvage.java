package io.almagest.node.raft;

import io.almagest.node.shard.Shard;
import io.almagest.node.store.DamageException;
import io.almagest.node.store.LogPosition;
import io.almagest.stored.v1.WriteCommand;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Path;
import java.util.List;
import java.util.function.Consumer;
import org.apache.ratis.proto.RaftProtos.LogEntryProto;

/** Replays what can still be read of a replica's log. It never writes to the log. */
public final class LogSalvage {
    private final Path directory;
    private final LogDirectory log;
    private final List<LogFile> files;

    /** @param directory the directory of the replica's Raft group */
    public LogSalvage(Path directory) throws IOException {
        this.directory = directory;
        this.log = new LogDirectory(directory);
        this.files = LogFile.list(log.current());
    }

    /** The last entry that the replica is known to have applied. */
    public long applied() throws IOException {
        return ReplicaCheckpoint.appliedIn(directory);
    }

    /** Whether there is a log. Throws {@link DamageException} unless it is intact from the store's position on. */
    public boolean continuesFrom(LogPosition storePosition) throws IOException {
        var unused = LogCheck.of(log.current(), storePosition, applied());
        return !log.isUninitialized();
    }

    /** The position that the store must have had, or the log would not have been purged this far. */
    public long purgedThrough() throws IOException {
        return files.isEmpty() ? applied() : files.get(0).start() - 1;
    }

    /**
     * Applies the entries that the shard lacks, and reports those that are lost. A write that was never acknowledged may be
     * among them, as after any crash.
     */
    public void replayInto(Shard shard, Consumer<String> losses) throws IOException {
        if (files.isEmpty() && log.isUninitialized()) {
            losses.accept(
                    "the log is missing from " + directory + ", and with it any writes since the store's last flush");
        }
        if (shard.position().index() < purgedThrough()) {
            losses.accept("the store's position is unknown or before the log's start, so writes up to entry "
                    + purgedThrough() + " may be missing");
            shard.advanceTo(new LogPosition(0, purgedThrough()));
        }
        for (LogFile file : files) {
            file.salvage(entry -> {
                reportGap(shard, entry.getIndex() - 1, losses);
                apply(entry, shard);
            });
        }
        reportGap(shard, applied(), losses);
        if (!files.isEmpty()) {
            LogFile newest = files.get(files.size() - 1);
            LogFile.ValidPrefix prefix = newest.readValidPrefix();
            if (prefix.tail() == LogFile.Tail.CORRUPT
                    && newest.start() + prefix.entries() > shard.position().index()) {
                losses.accept("the last entry of " + newest.path() + " cannot be read");
            }
        }
    }

    private static void reportGap(Shard shard, long last, Consumer<String> losses) {
        long first = shard.position().index() + 1;
        if (first <= last) {
            losses.accept((first == last ? "log entry " + first : "log entries " + first + " to " + last)
                    + " cannot be read, so the objects written or deleted there are as they were before");
            shard.advanceTo(new LogPosition(0, last));
        }
    }

    private static void apply(LogEntryProto entry, Shard shard) {
        try {
            WriteCommand command = WriteCommand.parseFrom(
                    entry.getStateMachineLogEntry().getLogData().asReadOnlyByteBuffer());
            var unused = shard.apply(
                    command.toBuilder().clearStartCheck().clearAgreedChecksum().build(),
                    new LogPosition(entry.getTerm(), entry.getIndex()));
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }
}
