package io.almagest.coordinator.control;

import io.almagest.cluster.catalog.ClusterState;
import io.almagest.cluster.catalog.Placements;
import io.almagest.cluster.catalog.Splits;
import io.almagest.coordinator.routing.ReplicaReports;
import io.almagest.stored.v1.CollectionRecord;
import io.almagest.stored.v1.ShardPlacement;
import io.almagest.stored.v1.WriteCommand;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;

/**
 * Plans the start of the splits that users have asked for. A pure function, like {@link ReplicaPlan}. It takes one change of the
 * catalog, which adds the children on their parents' nodes. The nodes do the rest, and {@link ReplicaPlan} then spreads the shards.
 */
final class SplitPlan {

    /** A collection as it was seen, and the placements that it is to have. */
    record Step(CollectionRecord seen, List<ShardPlacement> next) {

        /** Idempotent. A record whose placements or wanted count have changed since it was seen stays as it is. */
        CollectionRecord applyTo(CollectionRecord latest) {
            if (!latest.getShardsList().equals(seen.getShardsList()) || Splits.wantedShards(latest) != next.size()) {
                return latest;
            }
            return latest.toBuilder()
                    .addEarlierShardCounts(seen.getShardsCount())
                    .clearWantedShards()
                    .clearShards()
                    .addAllShards(next)
                    .build();
        }
    }

    private SplitPlan() {}

    /** At most one step, so that two splits cannot both take a node's last free capacity. */
    static Optional<Step> of(ClusterState state, ReplicaReports reports) {
        return state.collections().values().stream()
                .filter(collection -> Splits.wantedShards(collection) > collection.getShardsCount())
                .filter(collection -> isSettled(collection, state, reports))
                .filter(collection -> nodeWithoutRoom(collection, Splits.wantedShards(collection), state)
                        .isEmpty())
                .findFirst()
                .map(collection -> new Step(collection, placementsAfter(collection)));
    }

    /** Tells of a split each leader that has yet to commit it, since one that is cut off from the catalog would never learn of it. */
    static List<LeaderCommand> commands(ClusterState state, ReplicaReports reports) {
        List<LeaderCommand> commands = new ArrayList<>();
        for (CollectionRecord collection : state.collections().values()) {
            int splitEpoch = Splits.splitEpoch(collection);
            WriteCommand split =
                    WriteCommand.newBuilder().setSplitEpoch(splitEpoch).build();
            IntStream.range(0, collection.getShardsCount())
                    .filter(shard -> Splits.hasFoundingChild(collection, shard))
                    .forEach(parent -> reports.leader(collection, parent)
                            .filter(leader ->
                                    reports.report(collection, parent, leader).getSplitEpoch() < splitEpoch)
                            .ifPresent(leader -> commands.add(new LeaderCommand(
                                    new ReplicaReports.Key(collection.getId(), parent), leader, split))));
        }
        return commands;
    }

    /** A child is unavailable until it is founded, so a split begins only when nothing is known that would hold that up. */
    private static boolean isSettled(CollectionRecord collection, ClusterState state, ReplicaReports reports) {
        return IntStream.range(0, collection.getShardsCount()).allMatch(shard -> {
            ShardPlacement placement = collection.getShards(shard);
            return !placement.getFounding()
                    && !Placements.isChanging(placement)
                    && reports.leader(collection, shard).isPresent()
                    && placement.getNodesList().stream()
                            .allMatch(node -> state.nodes().containsKey(node)
                                    && reports.isHealthy(node)
                                    && reports.report(collection, shard, node).getServing());
        });
    }

    /** A live node that could not hold the children of its replicas. */
    static Optional<String> nodeWithoutRoom(CollectionRecord collection, int shards, ClusterState state) {
        NodeLoads loads = new NodeLoads(state);
        return Placements.holders(collection).stream()
                .filter(state.nodes()::containsKey)
                .filter(node -> childrenOn(node, collection, shards)
                        > loads.freeCapacity(node, Placements.isReplicated(collection)))
                .sorted()
                .findFirst();
    }

    static long childrenOn(String node, CollectionRecord collection, int shards) {
        return (shards / collection.getShardsCount() - 1)
                * collection.getShardsList().stream()
                        .filter(placement -> Placements.holders(placement).contains(node))
                        .count();
    }

    /** A parent's version rises, so that a move which was planned before the split fails its compare-and-set. */
    private static List<ShardPlacement> placementsAfter(CollectionRecord collection) {
        int parents = collection.getShardsCount();
        return IntStream.range(0, Splits.wantedShards(collection))
                .mapToObj(shard -> {
                    ShardPlacement parent = collection.getShards(shard % parents);
                    return shard < parents
                            ? parent.toBuilder().setVersion(parent.getVersion() + 1)
                            : ShardPlacement.newBuilder()
                                    .addAllNodes(parent.getNodesList())
                                    .setFounding(true);
                })
                .map(ShardPlacement.Builder::build)
                .toList();
    }
}
