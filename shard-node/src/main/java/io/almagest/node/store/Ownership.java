package io.almagest.node.store;

import com.google.protobuf.InvalidProtocolBufferException;
import io.almagest.model.ShardHash;
import io.almagest.stored.v1.OwnershipRecord;
import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Which ids belong to a store's shard. A split only changes this, and leaves the other shards' objects in the store as they were:
 * they are <em>foreign</em>, no reader sees them, and no command writes them. Immutable.
 *
 * @param shardCounts the collection's count after each split that the store has applied
 * @param shard the shard's number, once it has been split
 */
public record Ownership(List<Integer> shardCounts, int shard) {
    static final Ownership WHOLE = new Ownership(List.of(), 0);

    static Ownership decode(byte @Nullable [] stored) throws InvalidProtocolBufferException {
        if (stored == null) {
            return WHOLE;
        }
        OwnershipRecord record = OwnershipRecord.parseFrom(stored);
        return new Ownership(List.copyOf(record.getShardCountsList()), record.getShard());
    }

    byte[] encode() {
        return OwnershipRecord.newBuilder()
                .addAllShardCounts(shardCounts)
                .setShard(shard)
                .build()
                .toByteArray();
    }

    /** The shard count that commands and reads must name, or 0 before the first split. */
    public int splitEpoch() {
        return shardCounts.isEmpty() ? 0 : shardCounts.get(shardCounts.size() - 1);
    }

    Ownership splitInto(int shardCount, int ownShard) {
        return new Ownership(
                Stream.concat(shardCounts.stream(), Stream.of(shardCount)).toList(), ownShard);
    }

    /** What the shard, or its parent, owned before the last split. There must have been one. */
    Ownership beforeSplit() {
        List<Integer> earlier = shardCounts.subList(0, shardCounts.size() - 1);
        return earlier.isEmpty() ? WHOLE : new Ownership(earlier, shard % earlier.get(earlier.size() - 1));
    }

    public boolean owns(String id) {
        return shardCounts.isEmpty() || ShardHash.shardOf(id, splitEpoch()) == shard;
    }

    /** False only for the key of a foreign object. */
    boolean owns(byte[] key) {
        return shardCounts.isEmpty() || key[0] != StoreKeys.OBJECT || owns(StoreKeys.idOf(key));
    }
}
