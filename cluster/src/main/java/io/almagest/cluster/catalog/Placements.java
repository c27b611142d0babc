package io.almagest.cluster.catalog;

import io.almagest.stored.v1.CollectionRecord;
import io.almagest.stored.v1.ShardPlacement;
import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Interprets a {@code ShardPlacement}, the catalog's record of which nodes hold a shard. */
public final class Placements {
    private Placements() {}

    public static int wantedReplicas(CollectionRecord collection) {
        return Math.max(1, collection.getReplicas());
    }

    /** Whether the collection's replicas count against their nodes' {@code max_replicated}. */
    public static boolean isReplicated(CollectionRecord collection) {
        return wantedReplicas(collection) > 1;
    }

    /** Every node that has a replica, or part of one. Any of them may be the leader. */
    public static List<String> holders(ShardPlacement placement) {
        return with(with(placement.getNodesList(), placement.getJoining()), placement.getLeaving());
    }

    /** Whether one node holds the shard, and none is joining or leaving. */
    public static boolean hasOneHolder(ShardPlacement placement) {
        return holders(placement).size() == 1;
    }

    public static Set<String> holders(CollectionRecord collection) {
        return collection.getShardsList().stream()
                .flatMap(shard -> holders(shard).stream())
                .collect(Collectors.toSet());
    }

    /** The members that the Raft group should have. */
    public static List<String> voters(ShardPlacement placement) {
        return with(placement.getNodesList(), placement.getJoining());
    }

    public static boolean isChanging(ShardPlacement placement) {
        return !placement.getJoining().isEmpty() || !placement.getLeaving().isEmpty();
    }

    private static List<String> with(List<String> nodes, String other) {
        return other.isEmpty()
                ? nodes
                : Stream.concat(nodes.stream(), Stream.of(other)).toList();
    }
}
