package io.almagest.node.shard;

import java.util.HexFormat;
import java.util.UUID;

/**
 * Names a shard.
 *
 * @param collectionId 28 hexadecimal digits, which with four for the shard's number make a UUID
 */
public record ShardKey(String collectionId, int shard) {
    /** The name of its Raft group and of its directories. */
    public UUID uuid() {
        return new UUID(
                HexFormat.fromHexDigitsToLong(collectionId, 0, 16),
                HexFormat.fromHexDigitsToLong(collectionId, 16, 28) << 16 | shard);
    }
}
