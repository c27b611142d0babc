package io.almagest.coordinator.control;

import io.almagest.cluster.catalog.ClusterState;
import io.almagest.cluster.catalog.Placements;
import io.almagest.stored.v1.ShardPlacement;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** How many replicas each node holds, in all and of each collection, once the moves under way are done. */
final class Loads {
    private record Share(String collectionId, String node) {}

    private final Map<String, Integer> totals = new HashMap<>();
    private final Map<Share, Integer> shares = new HashMap<>();

    Loads(ClusterState state) {
        state.collections()
                .values()
                .forEach(collection ->
                        collection.getShardsList().forEach(placement -> count(collection.getId(), placement, 1)));
    }

    /** Adds a placement, or with −1 takes it away. */
    void count(String collectionId, ShardPlacement placement, int sign) {
        for (String node : Placements.voters(placement)) {
            if (!node.equals(placement.getDisplaced())) {
                totals.merge(node, sign, Integer::sum);
                shares.merge(new Share(collectionId, node), sign, Integer::sum);
            }
        }
    }

    /** By their share of one collection first, since collections differ in size and a search waits for its slowest node. */
    Comparator<String> lightestFirst(String collectionId) {
        return Comparator.comparingInt((String node) -> share(collectionId, node))
                .thenComparingInt(this::total)
                .thenComparing(node -> node);
    }

    /** Whether a move evens out its collection, or leaves that as even and evens out the totals. So moves come to an end. */
    boolean improves(String collectionId, String from, String to) {
        int gap = share(collectionId, from) - share(collectionId, to);
        return gap > 1 || (gap == 1 && total(from) - total(to) > 1);
    }

    private int share(String collectionId, String node) {
        return shares.getOrDefault(new Share(collectionId, node), 0);
    }

    private int total(String node) {
        return totals.getOrDefault(node, 0);
    }

    /** Places the shards of a new collection on these nodes. */
    List<ShardPlacement> found(String collectionId, int shards, int replicas, List<String> nodes) {
        List<ShardPlacement> placements = new ArrayList<>();
        while (placements.size() < shards) {
            ShardPlacement placement = ShardPlacement.newBuilder()
                    .setFounding(true)
                    .addAllNodes(nodes.stream()
                            .sorted(lightestFirst(collectionId))
                            .limit(replicas)
                            .toList())
                    .build();
            count(collectionId, placement, 1);
            placements.add(placement);
        }
        return placements;
    }
}
