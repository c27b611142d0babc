package io.almagest.node.shard;

import io.almagest.cluster.server.Disk;
import io.almagest.node.store.Storage;
import io.almagest.node.store.StoreDirectories;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Path;
import java.util.HashSet;
import java.util.List;
import java.util.Set;

/** Where a node keeps its shards. Directories are named by ids, never by anything that a user chose. */
public record ShardFiles(Path root, Storage storage) {
    public Path raftRoot() {
        return root.resolve("raft");
    }

    public Path log(ShardKey key) {
        return raftRoot().resolve(key.uuid().toString());
    }

    public StoreDirectories store(ShardKey key) {
        return new StoreDirectories(storage, objectsRoot().resolve(key.uuid().toString()));
    }

    Path index(ShardKey key) {
        return root.resolve("index").resolve(key.uuid().toString());
    }

    /** The settings of a collection, kept so that its shards can be rescued without the catalog. */
    public SettingsFile settings(String collectionId) {
        return new SettingsFile(root.resolve("collections").resolve(collectionId));
    }

    private Path objectsRoot() {
        return root.resolve("objects");
    }

    /** The shards that have any file here. */
    public Set<ShardKey> shards() {
        try {
            Set<ShardKey> found = new HashSet<>();
            for (Path parent : List.of(raftRoot(), objectsRoot(), root.resolve("index"))) {
                Disk.list(parent)
                        .forEach(path -> ShardKey.ofFileName(path.getFileName().toString())
                                .ifPresent(found::add));
            }
            return found;
        } catch (IOException e) {
            throw new UncheckedIOException("cannot list the shards in " + root, e);
        }
    }

    /**
     * Moves a diverged replica, which must be closed, out of the way of its replacement. It may hold the only copy of a
     * write, so it is kept for the operator, in the layout of a data directory. Returns that directory.
     */
    public Path setAside(ShardKey key) {
        ShardFiles aside = new ShardFiles(root.resolve("diverged"), storage);
        try {
            aside.delete(key);
            Disk.createDirectories(aside.raftRoot());
            Disk.createDirectories(aside.objectsRoot());
            settings(key.collectionId()).read().ifPresent(aside.settings(key.collectionId())::write);
            // The log goes first: without it, the replica never starts again.
            Disk.publish(log(key), aside.log(key));
            Path store = store(key).directory();
            Disk.publish(store, aside.objectsRoot().resolve(store.getFileName()));
            return aside.root;
        } catch (IOException e) {
            throw new UncheckedIOException("cannot move a diverged replica to " + aside.root, e);
        }
    }

    /** Deletes whatever is left of a shard, which must be closed. No power cut brings it back. */
    public void delete(ShardKey key) {
        Disk.delete(log(key));
        Disk.delete(index(key));
        store(key).delete();
        try {
            for (Path parent : List.of(raftRoot(), objectsRoot())) {
                Disk.sync(Disk.createDirectories(parent));
            }
        } catch (IOException e) {
            throw new UncheckedIOException("cannot delete a shard from " + root, e);
        }
    }
}
