package io.almagest.coordinator.control;

import static java.util.Objects.requireNonNull;

import io.almagest.cluster.catalog.ClusterState;
import io.almagest.cluster.catalog.Placements;
import io.almagest.coordinator.routing.ReplicaReports;
import io.almagest.stored.v1.CollectionRecord;
import io.almagest.stored.v1.ShardPlacement;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Stream;

/**
 * Plans the leadership transfers that balance how many shards each node leads. A pure function, like {@link
 * ReplicaPlan}.
 */
final class LeaderPlan {
    record Transfer(String collectionId, int shard, String from, String to) {}

    private final Map<String, Integer> leaderCounts = new TreeMap<>();

    /** By leader, the transfers that it could make. */
    private final Map<String, List<Transfer>> candidates = new HashMap<>();

    private LeaderPlan() {}

    static List<Transfer> of(ClusterState state, ReplicaReports reports) {
        LeaderPlan plan = new LeaderPlan();
        for (CollectionRecord collection : state.collections().values()) {
            for (int shard = 0; shard < collection.getShardsCount(); shard++) {
                plan.addShard(collection, shard, reports, state);
            }
        }
        List<Transfer> chosen = new ArrayList<>();
        for (String node : List.copyOf(plan.leaderCounts.keySet())) {
            plan.findTransferChain(node).forEach(transfer -> chosen.add(plan.apply(transfer)));
        }
        return chosen;
    }

    private void addShard(CollectionRecord collection, int shard, ReplicaReports reports, ClusterState state) {
        ShardPlacement placement = collection.getShards(shard);
        reports.leader(collection, shard).ifPresent(leader -> {
            leaderCounts.merge(leader, 1, Integer::sum);
            for (String node : Placements.isChanging(placement) ? List.<String>of() : placement.getNodesList()) {
                // A node that has left ZooKeeper may be stopping, and has then just given up its leaderships.
                boolean eligible =
                        state.nodes().containsKey(node) && !state.draining().contains(node) && reports.isHealthy(node);
                if (!node.equals(leader)
                        && eligible
                        && reports.report(collection, shard, node).getServing()) {
                    candidates
                            .computeIfAbsent(leader, unused -> new ArrayList<>())
                            .add(new Transfer(collection.getId(), shard, leader, node));
                }
            }
        });
    }

    /**
     * Finds, breadth first, the shortest chain of transfers to a node that leads at least two shards fewer. Empty if
     * there is none.
     */
    private List<Transfer> findTransferChain(String overloaded) {
        Map<String, List<Transfer>> chains = new HashMap<>(Map.of(overloaded, List.of()));
        for (Deque<String> queue = new ArrayDeque<>(List.of(overloaded));
                !queue.isEmpty() && leaderCounts.getOrDefault(overloaded, 0) > 1; ) {
            String node = queue.remove();
            List<Transfer> chain = requireNonNull(chains.get(node));
            if (leaderCounts.getOrDefault(node, 0) < leaderCounts.getOrDefault(overloaded, 0) - 1) {
                return chain;
            }
            for (Transfer next : candidates.getOrDefault(node, List.of())) {
                if (!chains.containsKey(next.to())) {
                    chains.put(
                            next.to(),
                            Stream.concat(chain.stream(), Stream.of(next)).toList());
                    queue.add(next.to());
                }
            }
        }
        return List.of();
    }

    private Transfer apply(Transfer transfer) {
        leaderCounts.merge(transfer.from(), -1, Integer::sum);
        leaderCounts.merge(transfer.to(), 1, Integer::sum);
        requireNonNull(candidates.get(transfer.from()))
                .removeIf(other -> other.shard() == transfer.shard()
                        && other.collectionId().equals(transfer.collectionId()));
        return transfer;
    }
}
