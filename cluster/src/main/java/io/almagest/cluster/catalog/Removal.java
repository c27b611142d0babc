package io.almagest.cluster.catalog;

import io.almagest.model.Limits;
import java.util.OptionalInt;
import java.util.stream.IntStream;

/**
 * A tombstone in the catalog. It tells a node to delete its replica of one shard, or of every shard of a collection
 * that was dropped.
 */
public record Removal(String collectionId, OptionalInt shard) {
    static Removal parse(String name) {
        int dot = name.indexOf('.');
        return dot < 0
                ? new Removal(name, OptionalInt.empty())
                : new Removal(name.substring(0, dot), OptionalInt.of(Integer.parseInt(name.substring(dot + 1))));
    }

    public IntStream shards() {
        return shard.isPresent() ? shard.stream() : IntStream.range(0, Limits.SHARDS);
    }

    String path(String node) {
        return Znodes.DROPPED + "/" + node + "/" + collectionId + (shard.isPresent() ? "." + shard.getAsInt() : "");
    }
}
