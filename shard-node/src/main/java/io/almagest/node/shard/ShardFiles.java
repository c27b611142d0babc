package io.almagest.node.shard;

import io.almagest.cluster.server.Disk;
import io.almagest.node.store.Storage;
import io.almagest.node.store.StoreHome;
import java.nio.file.Path;

/** Where a node keeps its shards. Directories are named by ids, never by anything that a user chose. */
public record ShardFiles(Path root, Storage storage) {
    public Path raftRoot() {
        return root.resolve("raft");
    }

    public Path log(ShardKey key) {
        return raftRoot().resolve(key.uuid().toString());
    }

    StoreHome store(ShardKey key) {
        return new StoreHome(storage, root.resolve("objects").resolve(key.uuid().toString()));
    }

    Path index(ShardKey key) {
        return root.resolve("index").resolve(key.uuid().toString());
    }

    /** Whether the disk has enough free for a replica to open. */
    public boolean haveRoom() {
        return root.toFile().getUsableSpace() > 64 << 20;
    }

    /** Deletes whatever is left of a shard, which must be closed. */
    public void delete(ShardKey key) {
        Disk.delete(log(key));
        Disk.delete(index(key));
        store(key).delete();
    }
}
