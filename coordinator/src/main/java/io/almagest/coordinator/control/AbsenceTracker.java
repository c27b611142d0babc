package io.almagest.coordinator.control;

import io.almagest.cluster.catalog.ClusterState;
import io.almagest.cluster.catalog.Placements;
import io.almagest.cluster.catalog.Splits;
import io.almagest.coordinator.routing.ReplicaReports;
import io.almagest.stored.v1.CollectionRecord;
import java.time.Duration;
import java.util.HashMap;
import java.util.Map;

/** Tracks how long each replica has been down, as far as this controller has seen. For one thread. */
final class AbsenceTracker {
    private record Replica(String collectionId, int shard, String node) {}

    private final Duration grace;
    private Map<Replica, Duration> downSince = Map.of();
    private Duration now = Duration.ZERO;

    AbsenceTracker(Duration grace) {
        this.grace = grace;
    }

    /** @param time monotonic, from any fixed origin */
    void observe(ClusterState state, ReplicaReports reports, Duration time) {
        Map<Replica, Duration> down = new HashMap<>();
        for (CollectionRecord collection : state.collections().values()) {
            for (int shard = 0; shard < collection.getShardsCount(); shard++) {
                // No founder of a split's child is late until a majority of them have started.
                if (Splits.parentOf(collection, shard).isPresent()
                        && reports.leader(collection, shard).isEmpty()) {
                    continue;
                }
                for (String node : Placements.voters(collection.getShards(shard))) {
                    Replica replica = new Replica(collection.getId(), shard, node);
                    if (reports.isReplicaDown(collection, shard, node)) {
                        down.put(replica, downSince.getOrDefault(replica, time));
                    }
                }
            }
        }
        downSince = down;
        now = time;
    }

    boolean isPastGrace(CollectionRecord collection, int shard, String node) {
        return isDownFor(collection, shard, node, grace);
    }

    boolean isDownFor(CollectionRecord collection, int shard, String node, Duration time) {
        Duration start = downSince.get(new Replica(collection.getId(), shard, node));
        return start != null && now.minus(start).compareTo(time) >= 0;
    }

    void reset() {
        downSince = Map.of();
    }
}
