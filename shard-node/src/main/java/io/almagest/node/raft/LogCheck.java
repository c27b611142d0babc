package io.almagest.node.raft;

import io.almagest.cluster.server.Disk;
import io.almagest.node.store.DamageException;
import io.almagest.node.store.LogPosition;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Validates a replica's log before Ratis opens it, and then repairs what a crash has left. Ratis cannot tell that a log
 * has lost its tail, so such a replica could win an election and undo acknowledged writes. Ratis also mistakes a write
 * that a power cut tore for corruption.
 */
final class LogCheck {
    private static final Logger LOG = LoggerFactory.getLogger(LogCheck.class);

    private record ValidSegment(LogFile file, LogFile.ValidPrefix prefix) {
        long lastIndex() {
            return file.start() + prefix.entries() - 1;
        }
    }

    private final Path directory;
    private final LogPosition storePosition;

    /** The segments to keep, contiguous and in order. */
    private final Deque<ValidSegment> kept = new ArrayDeque<>();

    private LogCheck(Path directory, LogPosition storePosition) {
        this.directory = directory;
        this.storePosition = storePosition;
    }

    /**
     * Validates the log without changing it. Throws {@link DamageException} unless it holds every entry after the
     * store's position, up to the applied index. Damage to entries that the store already holds does not count.
     */
    static LogCheck of(Path directory, LogPosition storePosition, long appliedIndex) throws IOException {
        LogCheck check = new LogCheck(directory, storePosition);
        List<LogFile> files = LogFile.list(directory);
        for (int i = 0; i < files.size(); i++) {
            check.add(files.get(i), i == files.size() - 1);
        }
        if (check.last().index() < appliedIndex) {
            throw new DamageException("it had applied entry " + appliedIndex + ", but its files end at entry "
                    + check.last().index());
        }
        // A crash just after a shard copy leaves a log that ends before the store's position, and cannot be continued.
        if (!check.kept.isEmpty() && check.kept.getLast().lastIndex() < storePosition.index()) {
            check.kept.clear();
        }
        return check;
    }

    private void add(LogFile file, boolean newest) throws IOException {
        if (file.start() <= storePosition.index() + 1) {
            // Purges are not synced, so a power cut can bring back some old files and not others.
            if (!kept.isEmpty() && kept.getLast().lastIndex() + 1 != file.start()) {
                kept.clear();
            }
        } else if (file.start() != last().index() + 1) {
            throw new DamageException("its log lacks the entries between " + last().index() + " and " + file.start());
        }
        ValidSegment segment = new ValidSegment(file, file.readValidPrefix());
        LogFile.Tail tail = segment.prefix().tail();
        // Ratis truncates the newest file before it renames it, so a crash can leave it shorter than its name says.
        boolean intact = file.end().isPresent()
                ? segment.lastIndex() == file.end().getAsLong() || (tail == LogFile.Tail.UNUSED && newest)
                : tail == LogFile.Tail.UNUSED || (tail == LogFile.Tail.TORN && newest);
        if (!intact && file.end().orElse(Long.MAX_VALUE) > storePosition.index()) {
            throw new DamageException(file.path() + (tail == LogFile.Tail.UNUSED ? " is cut short" : " is corrupted"));
        }
        if (!intact) {
            kept.clear();
        } else if (segment.prefix().entries() > 0) {
            kept.add(segment);
        }
    }

    /** The last entry that the store or the log holds. */
    LogPosition last() {
        ValidSegment newest = kept.peekLast();
        return newest == null || newest.lastIndex() < storePosition.index()
                ? storePosition
                : new LogPosition(newest.prefix().lastTerm(), newest.lastIndex());
    }

    /** Leaves only valid entries, and syncs them: Ratis counts whatever it finds as synced. */
    void repair() throws IOException {
        Set<LogFile> keptFiles = kept.stream().map(ValidSegment::file).collect(Collectors.toSet());
        for (LogFile file : LogFile.list(directory)) {
            if (!keptFiles.contains(file)) {
                Files.delete(file.path());
            }
        }
        for (ValidSegment segment : kept) {
            LogFile file = segment.file();
            if (segment.prefix().tail() == LogFile.Tail.TORN) {
                LOG.warn(
                        "Discarding a write that was cut short, and never acknowledged, at the end of {}", file.path());
            }
            if (file.end().isEmpty()) {
                Disk.truncate(file.path(), segment.prefix().bytes());
                if (!segment.equals(kept.getLast())) {
                    // A power cut undid the rename that closed this segment.
                    Files.move(file.path(), file.closedPath(segment.lastIndex()));
                }
            } else if (file.end().getAsLong() != segment.lastIndex()) {
                Disk.truncate(file.path(), segment.prefix().bytes());
                Files.move(file.path(), file.closedPath(segment.lastIndex()));
            }
        }
        if (!kept.isEmpty()) {
            Disk.sync(directory);
        }
    }
}
