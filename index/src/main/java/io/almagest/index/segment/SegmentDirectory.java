package io.almagest.index.segment;

import io.almagest.index.memory.Int32Slice;
import io.almagest.index.memory.MergeControl;
import io.almagest.index.memory.SectionAllocator;
import io.almagest.index.memory.SectionFile;
import io.almagest.index.memory.Workspace;
import io.almagest.index.pivot.PivotSet;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.UUID;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * A directory of segments, each in a file that is mapped into memory, so that an index may exceed the heap and outlive
 * the process. It is only a cache: a file that is missing, damaged or of another version costs a rebuild and no more.
 * As in Lucene, a segment's file is kept for as long as a {@link CommitPoint} names it. Safe for any thread.
 */
final class SegmentDirectory implements SegmentStorage {
    private static final System.Logger LOG = System.getLogger(SegmentDirectory.class.getName());
    private static final String COMMIT = ".commit";

    private final Path directory;

    /** The segment files that each commit point in the directory names. */
    private final Map<UUID, Set<Path>> committed = new HashMap<>();

    /** Files that are kept only for a commit point. */
    private final Set<Path> retired = new HashSet<>();

    SegmentDirectory(Path directory) {
        this.directory = directory;
    }

    /** Opens every intact segment with all its slots live, and deletes the other files, commit points included. */
    List<Segment> loadAll(@Nullable PivotSet pivots) {
        List<Segment> segments = new ArrayList<>();
        for (Path file : files()) {
            Optional<Segment> segment = file.toString().endsWith(COMMIT) ? Optional.empty() : load(file, pivots);
            segment.ifPresentOrElse(segments::add, () -> delete(file));
        }
        return segments;
    }

    /** Opens the segments of a commit point, and deletes the other files. If any is missing or damaged, it does neither. */
    Optional<CommitPoint> loadCommit(UUID id, @Nullable PivotSet pivots) {
        Optional<CommitPoint> commit = read(commitFile(id))
                .flatMap(sections -> CommitPoint.read(sections, name -> load(directory.resolve(name), pivots)));
        if (commit.isPresent()) {
            Set<Path> needed = commit.get().files();
            pin(id, needed);
            files().stream()
                    .filter(file -> !needed.contains(file) && !file.equals(commitFile(id)))
                    .forEach(SegmentDirectory::delete);
        }
        return commit;
    }

    void clear() {
        files().forEach(SegmentDirectory::delete);
    }

    private List<Path> files() {
        try (Stream<Path> files = Files.list(Files.createDirectories(directory))) {
            return files.toList();
        } catch (IOException e) {
            throw new UncheckedIOException("cannot read the index in " + directory, e);
        }
    }

    private static Optional<Segment> load(Path file, @Nullable PivotSet pivots) {
        return read(file).map(sections -> SegmentFormat.read(sections, pivots, 0, file));
    }

    private static Optional<List<Int32Slice>> read(Path file) {
        try {
            Optional<List<Int32Slice>> sections = SectionFile.read(file, SegmentFormat.VERSION);
            if (sections.isEmpty()) {
                LOG.log(System.Logger.Level.WARNING, "Rebuilding {0}, which is damaged or of another version", file);
                delete(file);
            }
            return sections;
        } catch (NoSuchFileException e) {
            return Optional.empty();
        } catch (IOException e) {
            throw new UncheckedIOException("cannot read " + file, e);
        }
    }

    @Override
    public Workspace newWorkspace(MergeControl control) {
        return new Workspace(directory, control);
    }

    @Override
    public long freeBytes() {
        return directory.toFile().getUsableSpace();
    }

    @Override
    public Segment write(
            Consumer<SectionAllocator> writer, @Nullable PivotSet pivots, long generation, Workspace workspace) {
        Path file = directory.resolve(UUID.randomUUID() + ".segment");
        return SegmentFormat.read(write(file, writer, workspace), pivots, generation, file);
    }

    private List<Int32Slice> write(Path file, Consumer<SectionAllocator> writer, Workspace workspace) {
        try (SectionFile.Writer sections = new SectionFile.Writer(file, workspace)) {
            writer.accept(sections);
            return sections.finish(SegmentFormat.VERSION);
        } catch (IOException e) {
            throw new UncheckedIOException("cannot write the index in " + directory, e);
        }
    }

    /** Keeps these files, besides any that it keeps for that commit point already. */
    synchronized void pin(UUID id, Set<Path> files) {
        committed.computeIfAbsent(id, unused -> new HashSet<>()).addAll(files);
    }

    /** Writes a commit point, whose files have been pinned, in place of any that has the same id. */
    void writeCommit(UUID id, CommitPoint commit) {
        Path partial = directory.resolve(UUID.randomUUID() + COMMIT);
        try (Workspace workspace = newWorkspace(MergeControl.NONE)) {
            write(partial, commit::write, workspace);
            Files.move(partial, commitFile(id), StandardCopyOption.ATOMIC_MOVE);
        } catch (IOException e) {
            delete(partial);
            throw new UncheckedIOException("cannot write the index in " + directory, e);
        }
        synchronized (this) {
            committed.put(id, new HashSet<>(commit.files()));
        }
    }

    /** Deletes every other commit point, and the files that were kept only for them. */
    synchronized void keepOnly(Set<UUID> ids) {
        committed.keySet().stream().filter(other -> !ids.contains(other)).forEach(other -> delete(commitFile(other)));
        committed.keySet().retainAll(ids);
        List<Path> candidates = List.copyOf(retired);
        retired.clear();
        candidates.forEach(this::deleteUnlessPinned);
    }

    private Path commitFile(UUID id) {
        return directory.resolve(id + COMMIT);
    }

    @Override
    public synchronized void retire(Segment segment) {
        Optional.ofNullable(segment.file()).ifPresent(this::deleteUnlessPinned);
    }

    private void deleteUnlessPinned(Path file) {
        if (committed.values().stream().anyMatch(files -> files.contains(file))) {
            retired.add(file);
        } else {
            delete(file);
        }
    }

    /** The size of the files that the next commit would free. */
    synchronized long retiredBytes() {
        return retired.stream().mapToLong(file -> file.toFile().length()).sum();
    }

    private static void delete(Path file) {
        try {
            Files.deleteIfExists(file);
        } catch (IOException e) {
            LOG.log(System.Logger.Level.WARNING, "Cannot delete " + file, e);
        }
    }
}
