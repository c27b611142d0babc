package io.almagest.coordinator.control;

import io.almagest.cluster.catalog.ClusterState;
import io.almagest.cluster.catalog.Placements;
import io.almagest.stored.v1.CollectionRecord;
import io.almagest.stored.v1.MemberRecord;
import io.almagest.stored.v1.ShardPlacement;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;

/** How many replicas each node holds, in all and of each collection, once the moves under way are done. */
final class NodeLoads {
    private record CollectionOnNode(String collectionId, String node) {}

    private final Map<String, Integer> totals = new HashMap<>();
    private final Map<CollectionOnNode, Integer> perCollection = new HashMap<>();

    private final Map<String, Integer> replicatedTotals = new HashMap<>();
    private final Set<String> replicatedCollections = new HashSet<>();
    private final Map<String, MemberRecord> members;

    /** How many replicas the collections want and have not been given yet. */
    private int unplaced;

    NodeLoads(ClusterState state) {
        this.members = state.nodes();
        for (CollectionRecord collection : state.collections().values()) {
            if (Placements.isReplicated(collection)) {
                replicatedCollections.add(collection.getId());
            }
            for (ShardPlacement placement : collection.getShardsList()) {
                count(collection.getId(), placement, 1);
                unplaced += Math.max(
                        0,
                        Placements.wantedReplicas(collection)
                                - Placements.voters(placement).size());
            }
        }
    }

    /** Counts a placement's replicas if {@code sign} is 1, and discounts them if it is −1. */
    void count(String collectionId, ShardPlacement placement, int sign) {
        for (String node : Placements.voters(placement)) {
            if (!node.equals(placement.getDisplaced())) {
                totals.merge(node, sign, Integer::sum);
                replicatedTotals.merge(node, replicatedCollections.contains(collectionId) ? sign : 0, Integer::sum);
                perCollection.merge(new CollectionOnNode(collectionId, node), sign, Integer::sum);
            }
        }
    }

    /**
     * Orders nodes by their replicas of this collection, then by their total. The collection comes first, since
     * collections differ in size and a search waits for its slowest node.
     */
    Comparator<String> leastLoadedFirst(String collectionId) {
        return Comparator.comparingInt((String node) -> countOf(collectionId, node))
                .thenComparingInt(this::total)
                .thenComparing(node -> node);
    }

    /**
     * Whether a move balances its collection better, or equally well while it balances the totals better. Strict
     * improvement makes rebalancing terminate.
     */
    boolean improves(String collectionId, String from, String to) {
        int gap = countOf(collectionId, from) - countOf(collectionId, to);
        return gap > 1 || (gap == 1 && total(from) - total(to) > 1);
    }

    private int countOf(String collectionId, String node) {
        return perCollection.getOrDefault(new CollectionOnNode(collectionId, node), 0);
    }

    /** How many more replicas a node can take. Those of replicated collections have a second limit. */
    int freeCapacity(String node, boolean replicated) {
        MemberRecord member = members.getOrDefault(node, MemberRecord.getDefaultInstance());
        int room = member.getMaxReplicas() - total(node);
        return Math.max(0, replicated ? Math.min(room, member.getMaxReplicated() - replicatedTotal(node)) : room);
    }

    /** How many replicas of {@code shards} shards these nodes can take, with at most one of each shard on a node. */
    int freeCapacity(List<String> nodes, int shards, boolean replicated) {
        return nodes.stream()
                .mapToInt(node -> Math.min(shards, freeCapacity(node, replicated)))
                .sum();
    }

    /** The nodes' free capacity, less what the replicas that are still to be placed will need. */
    int unreservedCapacity(List<String> nodes, int shards, boolean replicated) {
        long all =
                nodes.stream().mapToLong(node -> freeCapacity(node, replicated)).sum();
        return (int) Math.max(0, Math.min(freeCapacity(nodes, shards, replicated), all - unplaced));
    }

    int replicatedTotal(String node) {
        return replicatedTotals.getOrDefault(node, 0);
    }

    int total(String node) {
        return totals.getOrDefault(node, 0);
    }

    /** Places the shards of a new collection on these nodes, which must have room for them. */
    List<ShardPlacement> placeNewCollection(String collectionId, int shards, int replicas, List<String> nodes) {
        boolean replicated = replicas > 1;
        if (replicated) {
            replicatedCollections.add(collectionId);
        }
        List<ShardPlacement> placements = new ArrayList<>();
        for (int left = shards; left > 0; left--) {
            // When capacity is tight, the last shards find enough distinct nodes only if the nodes with the most free
            // capacity are used first.
            int remaining = left;
            Comparator<String> order = freeCapacity(nodes, left, replicated) - left * replicas < nodes.size()
                    ? Comparator.comparingInt((String node) -> -Math.min(remaining, freeCapacity(node, replicated)))
                            .thenComparing(leastLoadedFirst(collectionId))
                    : leastLoadedFirst(collectionId);
            ShardPlacement placement = ShardPlacement.newBuilder()
                    .setFounding(true)
                    .addAllNodes(nodes.stream()
                            .filter(node -> freeCapacity(node, replicated) > 0)
                            .sorted(order)
                            .limit(replicas)
                            .toList())
                    .build();
            count(collectionId, placement, 1);
            placements.add(placement);
        }
        return placements;
    }
}
