package io.almagest.coordinator.control;

import io.almagest.cluster.catalog.ClusterState;
import io.almagest.stored.v1.ShardPlacement;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/** Decides where shards go. A pure function of the cluster's state. */
final class Placement {
    private Placement() {}

    /** Spreads a new collection evenly over the live nodes, starting with those that hold the fewest shards. */
    static List<ShardPlacement> ofNewCollection(ClusterState state, int shards) {
        Map<String, Long> load = state.collections().values().stream()
                .flatMap(collection -> collection.getShardsList().stream())
                .flatMap(shard -> shard.getNodesList().stream())
                .collect(Collectors.groupingBy(node -> node, Collectors.counting()));
        List<String> lightestFirst = state.nodes().keySet().stream()
                .sorted(Comparator.comparing((String node) -> load.getOrDefault(node, 0L))
                        .thenComparing(node -> node))
                .toList();
        return IntStream.range(0, shards)
                .mapToObj(shard -> ShardPlacement.newBuilder()
                        .addNodes(lightestFirst.get(shard % lightestFirst.size()))
                        .build())
                .toList();
    }
}
