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

/** The hand-overs that even out how many shards each node leads. A pure function, like {@link ReplicaPlan}. */
final class LeaderPlan {
    record HandOver(String collectionId, int shard, String from, String to) {}

    private final Map<String, Integer> led = new TreeMap<>();

    /** By leader, the hand-overs that it could make. */
    private final Map<String, List<HandOver>> possible = new HashMap<>();

    private LeaderPlan() {}

    static List<HandOver> of(ClusterState state, ReplicaReports census) {
        LeaderPlan plan = new LeaderPlan();
        for (CollectionRecord collection : state.collections().values()) {
            for (int shard = 0; shard < collection.getShardsCount(); shard++) {
                plan.survey(collection, shard, census, state);
            }
        }
        List<HandOver> chosen = new ArrayList<>();
        for (String node : List.copyOf(plan.led.keySet())) {
            plan.relieve(node).forEach(handOver -> chosen.add(plan.make(handOver)));
        }
        return chosen;
    }

    private void survey(CollectionRecord collection, int shard, ReplicaReports census, ClusterState state) {
        ShardPlacement placement = collection.getShards(shard);
        census.leader(collection, shard).ifPresent(leader -> {
            led.merge(leader, 1, Integer::sum);
            for (String node : Placements.isChanging(placement) ? List.<String>of() : placement.getNodesList()) {
                // A node that has left ZooKeeper may be stopping, and has then just handed over.
                boolean stays =
                        state.nodes().containsKey(node) && !state.draining().contains(node) && census.isSound(node);
                if (!node.equals(leader)
                        && stays
                        && census.report(collection, shard, node).getServing()) {
                    possible.computeIfAbsent(leader, unused -> new ArrayList<>())
                            .add(new HandOver(collection.getId(), shard, leader, node));
                }
            }
        });
    }

    /** The shortest chain of hand-overs that ends at a node which leads at least two fewer, if there is one. */
    private List<HandOver> relieve(String busy) {
        Map<String, List<HandOver>> chains = new HashMap<>(Map.of(busy, List.of()));
        for (Deque<String> reached = new ArrayDeque<>(List.of(busy));
                !reached.isEmpty() && led.getOrDefault(busy, 0) > 1; ) {
            String node = reached.remove();
            List<HandOver> chain = requireNonNull(chains.get(node));
            if (led.getOrDefault(node, 0) < led.getOrDefault(busy, 0) - 1) {
                return chain;
            }
            for (HandOver next : possible.getOrDefault(node, List.of())) {
                if (!chains.containsKey(next.to())) {
                    chains.put(
                            next.to(),
                            Stream.concat(chain.stream(), Stream.of(next)).toList());
                    reached.add(next.to());
                }
            }
        }
        return List.of();
    }

    private HandOver make(HandOver handOver) {
        led.merge(handOver.from(), -1, Integer::sum);
        led.merge(handOver.to(), 1, Integer::sum);
        requireNonNull(possible.get(handOver.from()))
                .removeIf(other -> other.shard() == handOver.shard()
                        && other.collectionId().equals(handOver.collectionId()));
        return handOver;
    }
}
