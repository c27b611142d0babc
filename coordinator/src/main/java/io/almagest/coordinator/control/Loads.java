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
final class Loads {
    private record Share(String collectionId, String node) {}

    private final Map<String, Integer> totals = new HashMap<>();
    private final Map<Share, Integer> shares = new HashMap<>();

    private final Map<String, Integer> replicatedTotals = new HashMap<>();
    private final Set<String> replicatedCollections = new HashSet<>();
    private final Map<String, MemberRecord> members;

    /** The replicas that collections want and have not been given yet. */
    private int unplaced;

    Loads(ClusterState state) {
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

    /** Adds a placement, or with −1 takes it away. */
    void count(String collectionId, ShardPlacement placement, int sign) {
        for (String node : Placements.voters(placement)) {
            if (!node.equals(placement.getDisplaced())) {
                totals.merge(node, sign, Integer::sum);
                replicatedTotals.merge(node, replicatedCollections.contains(collectionId) ? sign : 0, Integer::sum);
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

    /** How many more replicas a node can take, of a collection that is replicated or is not. */
    int room(String node, boolean replicated) {
        MemberRecord member = members.getOrDefault(node, MemberRecord.getDefaultInstance());
        int room = member.getMaxReplicas() - total(node);
        return Math.max(0, replicated ? Math.min(room, member.getMaxReplicated() - replicatedTotal(node)) : room);
    }

    /** How many replicas of so many shards these nodes can take, with at most one of each shard on a node. */
    int room(List<String> nodes, int shards, boolean replicated) {
        return nodes.stream()
                .mapToInt(node -> Math.min(shards, room(node, replicated)))
                .sum();
    }

    /** As {@link #room(List, int, boolean)}, after the replicas that are still to be placed have taken theirs. */
    int unclaimedRoom(List<String> nodes, int shards, boolean replicated) {
        long all = nodes.stream().mapToLong(node -> room(node, replicated)).sum();
        return (int) Math.max(0, Math.min(room(nodes, shards, replicated), all - unplaced));
    }

    int replicatedTotal(String node) {
        return replicatedTotals.getOrDefault(node, 0);
    }

    int total(String node) {
        return totals.getOrDefault(node, 0);
    }

    /** Places the shards of a new collection on these nodes, which must have room for them. */
    List<ShardPlacement> found(String collectionId, int shards, int replicas, List<String> nodes) {
        boolean replicated = replicas > 1;
        if (replicated) {
            replicatedCollections.add(collectionId);
        }
        List<ShardPlacement> placements = new ArrayList<>();
        for (int left = shards; left > 0; left--) {
            // Where room is short, the last shards find enough distinct nodes only if the roomiest are used first.
            int still = left;
            Comparator<String> order = room(nodes, left, replicated) - left * replicas < nodes.size()
                    ? Comparator.comparingInt((String node) -> -Math.min(still, room(node, replicated)))
                            .thenComparing(lightestFirst(collectionId))
                    : lightestFirst(collectionId);
            ShardPlacement placement = ShardPlacement.newBuilder()
                    .setFounding(true)
                    .addAllNodes(nodes.stream()
                            .filter(node -> room(node, replicated) > 0)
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
