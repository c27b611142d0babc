package io.almagest.coordinator.routing;

import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;

/**
 * For each shard of one collection, the highest log position that this coordinator has seen (its watermark) and the
 * last known leader. Safe for any thread.
 */
final class ShardWatermarks {
    private final Map<Integer, Long> positions = new ConcurrentHashMap<>();
    private final Map<Integer, String> leaders = new ConcurrentHashMap<>();

    /** Raises the watermark to a position that some replica has applied, so that no later read sees an older state. */
    void advance(int shard, long position) {
        if (position > position(shard)) {
            positions.merge(shard, position, Math::max);
        }
    }

    /**
     * Records a committed write or read barrier. Its position covers every write that any coordinator had acknowledged
     * when it was sent.
     */
    void recordCommit(int shard, long position, String leader) {
        advance(shard, position);
        leaders.put(shard, leader);
    }

    /**
     * Whether this coordinator has committed to the shard. Until then the watermark cannot expose a lagging replica.
     */
    boolean isInitialized(int shard) {
        return leaders.containsKey(shard);
    }

    long position(int shard) {
        return positions.getOrDefault(shard, 0L);
    }

    String lastLeader(int shard) {
        return leaders.getOrDefault(shard, "");
    }
}
