package io.almagest.index.segment;

import io.almagest.index.memory.Int32Slice;
import io.almagest.index.memory.SectionFile;
import io.almagest.index.pivot.PivotSet;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.UUID;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * A directory of segments, each in a file that is mapped into memory, so that an index may exceed the heap and outlive
 * the process. It is only a cache: a file that is missing, damaged or of another version costs a rebuild and no more.
 */
final class SegmentCache {
    private static final System.Logger LOG = System.getLogger(SegmentCache.class.getName());

    private final Path directory;

    SegmentCache(Path directory) {
        this.directory = directory;
    }

    /** Opens every intact segment with all its slots live, and deletes the other files. */
    List<Segment> load(@Nullable PivotSet pivots) {
        List<Segment> segments = new ArrayList<>();
        try (Stream<Path> files = Files.list(Files.createDirectories(directory))) {
            for (Path file : files.toList()) {
                Optional<List<Int32Slice>> sections = SectionFile.read(file, SegmentFormat.VERSION);
                if (sections.isPresent()) {
                    segments.add(SegmentFormat.read(sections.get(), pivots, 0, file));
                } else {
                    LOG.log(
                            System.Logger.Level.WARNING,
                            "Rebuilding {0}, which is damaged or of another version",
                            file);
                    Files.delete(file);
                }
            }
        } catch (IOException e) {
            throw new UncheckedIOException("cannot read the index in " + directory, e);
        }
        return segments;
    }

    Segment store(List<Int32Slice> sections, @Nullable PivotSet pivots, long generation) {
        Path file = directory.resolve(UUID.randomUUID() + ".segment");
        try {
            return SegmentFormat.read(
                    SectionFile.write(file, SegmentFormat.VERSION, sections), pivots, generation, file);
        } catch (IOException e) {
            delete(file);
            throw new UncheckedIOException("cannot write the index in " + directory, e);
        }
    }

    /** Searches that still have the file mapped are not disturbed. */
    static void delete(@Nullable Path file) {
        if (file == null) {
            return;
        }

        try {
            Files.deleteIfExists(file);
        } catch (IOException e) {
            LOG.log(System.Logger.Level.WARNING, "Cannot delete " + file, e);
        }
    }
}
