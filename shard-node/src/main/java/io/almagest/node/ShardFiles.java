package io.almagest.node;

import com.google.common.io.MoreFiles;
import com.google.common.io.RecursiveDeleteOption;
import io.almagest.cluster.server.DataDirectory;
import io.almagest.cluster.wire.Limits;
import io.almagest.node.shard.ShardKey;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;

/** Where a node keeps its shards. Directories are named by ids, never by anything that a user chose. */
final class ShardFiles {
    private final Path raftRoot;
    private final Path storeRoot;
    private final Path indexRoot;

    ShardFiles(DataDirectory directory) {
        this.raftRoot = directory.resolve("raft");
        this.storeRoot = directory.resolve("objects");
        this.indexRoot = directory.resolve("index");
    }

    Path raftRoot() {
        return raftRoot;
    }

    Path store(ShardKey key) {
        return storeRoot.resolve(key.uuid().toString());
    }

    Path index(ShardKey key) {
        return indexRoot.resolve(key.uuid().toString());
    }

    /** Deletes whatever is left of a collection's shards, which must be closed. */
    void deleteCollection(String collectionId) {
        try {
            for (int shard = 0; shard < Limits.SHARDS; shard++) {
                ShardKey key = new ShardKey(collectionId, shard);
                for (Path directory : List.of(raftRoot.resolve(key.uuid().toString()), store(key), index(key))) {
                    if (Files.exists(directory)) {
                        MoreFiles.deleteRecursively(directory, RecursiveDeleteOption.ALLOW_INSECURE);
                    }
                }
            }
        } catch (IOException e) {
            throw new UncheckedIOException("cannot delete the shards of a dropped collection", e);
        }
    }
}
