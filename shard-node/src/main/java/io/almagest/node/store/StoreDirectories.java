package io.almagest.node.store;

import static java.util.Objects.requireNonNull;

import io.almagest.cluster.server.Disk;
import io.almagest.node.v1.CopyResponse;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Comparator;
import java.util.Iterator;
import java.util.List;
import java.util.Optional;
import java.util.function.LongSupplier;

/**
 * The directories of one shard's store. The first is named by the shard, and a copy from another replica adds a dot and
 * its position. The one with the highest position is the store: a copy gets its name only when it is complete.
 */
public final class StoreDirectories {
    private static final String PARTIAL = ".partial";

    private final Storage storage;
    private final Path first;

    public StoreDirectories(Storage storage, Path first) {
        this.storage = storage;
        this.first = first;
    }

    /** Opens the store, or an empty one, and deletes what a crash has left beside it. */
    public ObjectStore open() {
        List<Path> found = directories();
        Path latest = latestOf(found);
        found.stream().filter(path -> !path.equals(latest)).forEach(Disk::delete);
        return storage.open(latest);
    }

    /** The position that {@link #open} would find. It changes nothing, and throws {@link DamageException} for a bad block. */
    public LogPosition inspect() {
        return storage.inspect(directory());
    }

    /**
     * Returns the store's position, after truncating a last manifest record that a power cut tore. Other damage throws,
     * as in {@link #inspect}.
     */
    public LogPosition recover() throws IOException {
        try {
            return inspect();
        } catch (DamageException e) {
            if (!RocksDbManifest.discardTornTail(directory())) {
                throw e;
            }
            return inspect();
        }
    }

    /** Where the store is, or would be. */
    public Path directory() {
        return latestOf(directories());
    }

    private Path latestOf(List<Path> found) {
        return found.stream()
                .filter(path -> !path.toString().startsWith(first + PARTIAL))
                .max(Comparator.comparingLong(this::positionOf))
                .orElse(first);
    }

    private long positionOf(Path directory) {
        return directory.equals(first)
                ? -1
                : Long.parseLong(directory.toString().substring(first.toString().length() + 1));
    }

    /** Builds and opens a store from a copy; empty if its position is not past {@code currentIndex}. */
    public Optional<ObjectStore> receive(Iterator<CopyResponse> chunks, LongSupplier currentIndex) {
        Path partial = Path.of(first + PARTIAL);
        Disk.delete(partial);
        try {
            LogPosition position;
            try (ObjectStore copy = storage.open(partial)) {
                CopyResponse chunk = chunks.next();
                for (; chunk.getEntriesCount() > 0; chunk = chunks.next()) {
                    copy.put(chunk.getEntriesList());
                }
                position = new LogPosition(chunk.getTerm(), chunk.getPosition());
                copy.persist(position);
            }
            if (position.index() <= currentIndex.getAsLong()) {
                return Optional.empty();
            }
            Path complete = Path.of(first + "." + position.index());
            Disk.publish(partial, complete);
            return Optional.of(storage.open(complete));
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        } finally {
            Disk.delete(partial);
        }
    }

    public boolean exists() {
        return Files.exists(directory());
    }

    /** Creates the store of a shard that a split to this count has made, from its parent's. After a crash it is whole, or absent. */
    public void createFromParent(ObjectStore parent, int splitEpoch, int shard) {
        Path partial = Path.of(first + PARTIAL);
        // RocksDB's own temporary directory for a checkpoint is among these.
        delete();
        try {
            parent.checkpoint(partial);
            try (ObjectStore child = storage.open(partial)) {
                child.becomeChild(splitEpoch, shard);
            }
            Disk.publish(partial, first);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        } finally {
            Disk.delete(partial);
        }
    }

    public void delete() {
        directories().forEach(Disk::delete);
    }

    private List<Path> directories() {
        try {
            return Disk.list(requireNonNull(first.getParent())).stream()
                    .filter(path -> path.toString().startsWith(first.toString()))
                    .toList();
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }
}
