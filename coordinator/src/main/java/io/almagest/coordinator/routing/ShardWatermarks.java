package io.almagest.coordinator.routing;

import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;

/** How far this coordinator knows the shards of one collection to have got, and who led each. Safe for any thread. */
final class ShardWatermarks {
    private final Map<Integer, Long> positions = new ConcurrentHashMap<>();
    private final Map<Integer, String> leaders = new ConcurrentHashMap<>();

    /** Notes a position that some replica has applied, so that no later read goes back before it. */
    void reach(int shard, long position) {
        positions.merge(shard, position, Math::max);
    }

    /** Notes a write, which came after all that had been acknowledged anywhere when it was sent. */
    void commit(int shard, long position, String leader) {
        reach(shard, position);
        leaders.put(shard, leader);
    }

    /** Until it has, it cannot tell a replica that is behind from one that is not. */
    boolean hasCommitted(int shard) {
        return leaders.containsKey(shard);
    }

    long position(int shard) {
        return positions.getOrDefault(shard, 0L);
    }

    String lastLeader(int shard) {
        return leaders.getOrDefault(shard, "");
    }
}
