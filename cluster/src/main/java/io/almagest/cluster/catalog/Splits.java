package io.almagest.cluster.catalog;

import io.almagest.stored.v1.CollectionRecord;
import io.almagest.stored.v1.ShardPlacement;
import java.util.List;
import java.util.OptionalInt;
import java.util.stream.IntStream;

/**
 * Interprets a collection's splits. A split from n shards to a multiple of n keeps shard p, the <em>parent</em>, and gives it the
 * <em>children</em> p + n, p + 2n and so on. It is under way until their Raft groups are founded.
 */
public final class Splits {
    private Splits() {}

    /** What commands and reads carry, so that a shard can refuse one that was routed before its split: the shard count, or 0 until the first split. */
    public static int splitEpoch(CollectionRecord collection) {
        return collection.getEarlierShardCountsCount() == 0 ? 0 : collection.getShardsCount();
    }

    /** The shard count that a {@link #splitEpoch} stands for. For 0 it is the count that the collection was created with. */
    public static int shardCountAt(CollectionRecord collection, int splitEpoch) {
        if (splitEpoch != 0) {
            return splitEpoch;
        }
        return splitEpoch(collection) == 0 ? collection.getShardsCount() : collection.getEarlierShardCounts(0);
    }

    /** The shards that now hold the ids of one shard out of an earlier count. The first is that shard itself. */
    public static List<Integer> descendants(CollectionRecord collection, int shard, int earlierCount) {
        return IntStream.iterate(shard, next -> next < collection.getShardsCount(), next -> next + earlierCount)
                .boxed()
                .toList();
    }

    /** The shard count that the user has asked for. */
    public static int wantedShards(CollectionRecord collection) {
        return Math.max(collection.getShardsCount(), collection.getWantedShards());
    }

    public static boolean isUnderWay(CollectionRecord collection) {
        return splitEpoch(collection) != 0
                && collection.getShardsList().stream().anyMatch(ShardPlacement::getFounding);
    }

    /** Whether a split is under way, or has been asked for. */
    public static boolean isUnfinished(CollectionRecord collection) {
        return wantedShards(collection) > collection.getShardsCount() || isUnderWay(collection);
    }

    /** The parent of a shard that is still being founded by a split. */
    public static OptionalInt parentOf(CollectionRecord collection, int shard) {
        return splitEpoch(collection) != 0 && collection.getShards(shard).getFounding()
                ? OptionalInt.of(shard % previousCount(collection))
                : OptionalInt.empty();
    }

    /** Whether a shard has a child that is still being founded, and so needs the parent's replicas to stay as they are. */
    public static boolean hasFoundingChild(CollectionRecord collection, int shard) {
        return splitEpoch(collection) != 0
                && shard < previousCount(collection)
                && descendants(collection, shard, previousCount(collection)).stream()
                        .anyMatch(child -> collection.getShards(child).getFounding());
    }

    private static int previousCount(CollectionRecord collection) {
        return collection.getEarlierShardCounts(collection.getEarlierShardCountsCount() - 1);
    }
}
