package io.almagest.coordinator.control;

import io.almagest.cluster.catalog.ClusterState;
import io.almagest.cluster.catalog.Placements;
import io.almagest.coordinator.routing.ReplicaReports;
import io.almagest.stored.v1.CollectionRecord;
import java.time.Duration;
import java.util.HashMap;
import java.util.Map;

/** How long each replica has been out of service, as far as this controller has seen. For one thread. */
final class Absences {
    private record Replica(String collectionId, int shard, String node) {}

    private final Duration grace;
    private Map<Replica, Duration> since = Map.of();
    private Duration now = Duration.ZERO;

    Absences(Duration grace) {
        this.grace = grace;
    }

    /** Time is from any fixed moment. */
    void observe(ClusterState state, ReplicaReports census, Duration time) {
        Map<Replica, Duration> absent = new HashMap<>();
        for (CollectionRecord collection : state.collections().values()) {
            for (int shard = 0; shard < collection.getShardsCount(); shard++) {
                for (String node : Placements.voters(collection.getShards(shard))) {

                    Replica replica = new Replica(collection.getId(), shard, node);
                    if (census.isAbsent(collection, shard, node)) {
                        absent.put(replica, since.getOrDefault(replica, time));
                    }
                }
            }
        }
        since = absent;
        now = time;
    }

    boolean isOverdue(CollectionRecord collection, int shard, String node) {
        Duration start = since.get(new Replica(collection.getId(), shard, node));
        return start != null && now.minus(start).compareTo(grace) >= 0;
    }

    void forget() {
        since = Map.of();
    }
}
