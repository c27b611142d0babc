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
 * Checks a replica's log before Ratis opens it, and then repairs what a crash has left. Ratis takes a log that ends early
 * for one that was never longer, so such a replica could win an election and undo acknowledged writes. And it takes a
 * write that a power cut tore for corruption.
 */
final class LogCheck {
    private static final Logger LOG = LoggerFactory.getLogger(LogCheck.class);

    private record Sound(LogFile file, LogFile.Prefix prefix) {
        long last() {
            return file.start() + prefix.entries() - 1;
        }
    }

    private final Path directory;
    private final LogPosition stored;

    /** The files to keep, each of which goes on from the one before. */
    private final Deque<Sound> kept = new ArrayDeque<>();

    private LogCheck(Path directory, LogPosition stored) {
        this.directory = directory;
        this.stored = stored;
    }

    /**
     * Changes nothing. Throws {@link DamageException} unless the log leads from the stored entry to the last that was ever
     * applied. Damage to entries that the store already holds does not count.
     */
    static LogCheck of(Path directory, LogPosition stored, long applied) throws IOException {
        LogCheck check = new LogCheck(directory, stored);
        List<LogFile> files = LogFile.in(directory);
        for (int i = 0; i < files.size(); i++) {
            check.add(files.get(i), i == files.size() - 1);
        }
        if (check.last().index() < applied) {
            throw new DamageException("it had applied entry " + applied + ", but its files end at entry "
                    + check.last().index());
        }
        // A crash just after a copy leaves a log that the store has overtaken, and that cannot be continued.
        if (!check.kept.isEmpty() && check.kept.getLast().last() < stored.index()) {
            check.kept.clear();
        }
        return check;
    }

    private void add(LogFile file, boolean newest) throws IOException {
        if (file.start() <= stored.index() + 1) {
            // Purges are not synced, so a power cut can bring back some old files and not others.
            if (!kept.isEmpty() && kept.getLast().last() + 1 != file.start()) {
                kept.clear();
            }
        } else if (file.start() != last().index() + 1) {
            throw new DamageException("its log lacks the entries between " + last().index() + " and " + file.start());
        }
        Sound sound = new Sound(file, file.readPrefix());
        LogFile.Tail tail = sound.prefix().tail();
        // Ratis truncates the newest file before it renames it, so a crash can leave it shorter than its name says.
        boolean whole = file.end().isPresent()
                ? sound.last() == file.end().getAsLong() || (tail == LogFile.Tail.UNUSED && newest)
                : tail == LogFile.Tail.UNUSED || (tail == LogFile.Tail.TORN && newest);
        if (!whole && file.end().orElse(Long.MAX_VALUE) > stored.index()) {
            throw new DamageException(file.path() + (tail == LogFile.Tail.UNUSED ? " is cut short" : " is corrupted"));
        }
        if (!whole) {
            kept.clear();
        } else if (sound.prefix().entries() > 0) {
            kept.add(sound);
        }
    }

    /** The last entry that the store or the log holds. */
    LogPosition last() {
        Sound newest = kept.peekLast();
        return newest == null || newest.last() < stored.index()
                ? stored
                : new LogPosition(newest.prefix().lastTerm(), newest.last());
    }

    /** Leaves only sound entries, all of them durable: Ratis counts whatever it finds as synced. */
    void repair() throws IOException {
        Set<LogFile> wanted = kept.stream().map(Sound::file).collect(Collectors.toSet());
        for (LogFile file : LogFile.in(directory)) {
            if (!wanted.contains(file)) {
                Files.delete(file.path());
            }
        }
        for (Sound sound : kept) {
            LogFile file = sound.file();
            if (sound.prefix().tail() == LogFile.Tail.TORN) {
                LOG.warn(
                        "Discarding a write that was cut short, and never acknowledged, at the end of {}", file.path());
            }
            if (file.end().isEmpty()) {
                Disk.truncate(file.path(), sound.prefix().bytes());
                if (!sound.equals(kept.getLast())) {
                    // A power cut undid the renaming that closed it.
                    Files.move(file.path(), file.closedPath(sound.last()));
                }
            } else if (file.end().getAsLong() != sound.last()) {
                Disk.truncate(file.path(), sound.prefix().bytes());
                Files.move(file.path(), file.closedPath(sound.last()));
            }
        }
        if (!kept.isEmpty()) {
            Disk.sync(directory);
        }
    }
}
