package io.almagest.model;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.common.hash.Hashing;

/** Which shard an id lives on. Stored data depends on this, so it can never change. */
public final class ShardHash {
    private ShardHash() {}

    /** MurmurHash3 (x86, 32 bits, seed 0) of the id's UTF-8 bytes, unsigned, modulo the shard count. */
    public static int shardOf(String id, int shards) {
        return Integer.remainderUnsigned(
                Hashing.murmur3_32_fixed().hashBytes(id.getBytes(UTF_8)).asInt(), shards);
    }
}
