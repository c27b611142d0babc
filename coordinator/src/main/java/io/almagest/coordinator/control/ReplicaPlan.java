package io.almagest.coordinator.control;

import io.almagest.cluster.catalog.ClusterState;
import io.almagest.cluster.catalog.Placements;
import io.almagest.coordinator.routing.ReplicaReports;
import io.almagest.node.v1.ShardReport;
import io.almagest.stored.v1.CollectionRecord;
import io.almagest.stored.v1.ShardPlacement;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * The next step for each shard's placement. A pure function of the catalog and of what the nodes report, so a
 * controller that takes over goes on where the last one stopped.
 *
 * <p>A shard changes by one replica at a time, and never so that fewer than a majority of those left are serving. A
 * sound replica leaves only once its successor has joined. A lost one leaves first, since until then it counts against
 * the majority.
 */
final class ReplicaPlan {
    /** The copies that a node sends or receives at once. */
    static final int COPIES_PER_NODE = 2;

    /** So few objects are scanned about as quickly as they are searched. */
    private static final int NEGLIGIBLE_OBJECTS = 2000;

    /** A placement to replace the one in the record, with the news for the log if there is any. */
    record Step(CollectionRecord collection, int shard, ShardPlacement next, String news) {}

    private final ClusterState state;
    private final ReplicaReports census;
    private final Absences absences;
    private final Loads loads;
    private final Map<String, Integer> copies = new HashMap<>();
    private final Map<String, List<String>> hostsByDistance = new HashMap<>();
    private final List<Step> steps = new ArrayList<>();

    private ReplicaPlan(ClusterState state, ReplicaReports census, Absences absences) {
        this.state = state;
        this.census = census;
        this.absences = absences;
        this.loads = new Loads(state);
    }

    static List<Step> of(ClusterState state, ReplicaReports census, Absences absences) {
        ReplicaPlan plan = new ReplicaPlan(state, census, absences);
        List<Shard> shards = state.collections().values().stream()
                .flatMap(collection -> IntStream.range(0, collection.getShardsCount())
                        .mapToObj(shard -> plan.new Shard(collection, shard)))
                .toList();
        shards.forEach(Shard::countCopy);
        // Repairs have the first claim on the copies.
        shards.stream().filter(shard -> !shard.repair()).toList().forEach(Shard::balance);
        return plan.steps;
    }

    private final class Shard {
        private final CollectionRecord collection;
        private final int number;
        private final ShardPlacement placement;
        private final List<String> nodes;
        private final Optional<String> leader;

        Shard(CollectionRecord collection, int number) {
            this.collection = collection;
            this.number = number;
            this.placement = collection.getShards(number);
            this.nodes = placement.getNodesList();
            this.leader = census.leader(collection, number);
        }

        void countCopy() {
            if (!placement.getJoining().isEmpty()) {
                claimCopy(placement.getJoining());
            }
        }

        /** Returns false if the shard is at rest and as it should be. */
        boolean repair() {
            if (leader.isEmpty()) {
                return true;
            }
            int surplus = nodes.size() - Placements.wantedReplicas(collection);
            Optional<String> lost =
                    nodes.stream().filter(this::isLost).filter(this::canSpare).findFirst();
            Optional<String> draining =
                    nodes.stream().filter(state.draining()::contains).findFirst();
            if (placement.getFounding()) {
                // A founder that has not started by then would count as having lost its files.
                if (nodes.stream().allMatch(node -> isServing(node) || isLost(node) || !census.hasHeardFrom(node))) {
                    step(placement.toBuilder().clearFounding(), "");
                }
            } else if (Placements.isChanging(placement)) {
                finishChange();
            } else if (lost.isPresent()
                    && (surplus > 0
                            || report(lost.get()).getDamaged()
                            || hosts().findAny().isPresent())) {
                remove(lost.get(), "is lost");
            } else if (surplus > 0) {
                nodes.stream()
                        .filter(this::canSpare)
                        .max(Comparator.comparing((String node) -> !isServing(node))
                                .thenComparing(state.draining()::contains)
                                .thenComparing(loads.lightestFirst(collection.getId())))
                        .ifPresent(node -> remove(node, "is one too many"));
            } else if (surplus < 0 || draining.isPresent()) {
                target().ifPresent(node -> add(node, surplus < 0 ? "" : draining.orElseThrow()));
            } else {
                return !nodes.stream().allMatch(this::isServing);
            }
            return true;
        }

        void balance() {
            String heaviest = Collections.max(nodes, loads.lightestFirst(collection.getId()));
            hosts().min(loads.lightestFirst(collection.getId()))
                    .filter(node -> loads.improves(collection.getId(), heaviest, node) && canCopyTo(node))
                    .ifPresent(node -> add(node, heaviest));
        }

        private void finishChange() {
            String joining = placement.getJoining();
            boolean settled = Placements.holders(placement).stream()
                    .anyMatch(node -> report(node).getSettledVersion() == placement.getVersion());
            ShardPlacement.Builder next =
                    placement.toBuilder().clearJoining().clearDisplaced().clearLeaving();
            if (joining.isEmpty()) {
                if (settled) {
                    step(next, "");
                }
            } else if (isLost(joining) || state.draining().contains(joining)) {
                step(next.setLeaving(joining), "gives up its copy on node " + joining);
            } else if (settled && isReady(joining)) {
                String displaced = placement.getDisplaced();
                List<String> rest = Placements.voters(placement).stream()
                        .filter(node -> !node.equals(displaced))
                        .toList();
                step(
                        hasMajority(rest)
                                ? next.clearNodes().addAllNodes(rest).setLeaving(displaced)
                                : next.addNodes(joining),
                        "has been copied to node " + joining);
            }
        }

        /** Searches would scan a replica that had not built most of its index. */
        private boolean isReady(String joining) {
            return isServing(joining)
                    && report(joining).getIndexedObjects()
                            >= 0.8 * census.best(collection, number).getIndexedObjects() - NEGLIGIBLE_OBJECTS;
        }

        private void add(String node, String displaced) {
            claimCopy(node);
            step(placement.toBuilder().setJoining(node).setDisplaced(displaced), "is being copied to node " + node);
        }

        private void remove(String node, String why) {
            step(
                    placement.toBuilder()
                            .clearNodes()
                            .addAllNodes(without(node))
                            .setLeaving(node),
                    "leaves node " + node + ", whose replica " + why);
        }

        private void step(ShardPlacement.Builder next, String news) {
            loads.count(collection.getId(), placement, -1);
            loads.count(collection.getId(), next.build(), 1);
            steps.add(new Step(collection, number, next.build(), news));
        }

        /** The nodes that could take a replica. */
        private Stream<String> hosts() {
            return hostsByDistance
                    .computeIfAbsent(
                            collection.getDistance(),
                            distance -> Capacity.hostsFor(distance, state).stream()
                                    .filter(census::isSound)
                                    .toList())
                    .stream()
                    .filter(node -> !nodes.contains(node) && loads.room(node, Placements.isReplicated(collection)) > 0);
        }

        private Optional<String> target() {
            return hosts().filter(this::canCopyTo).min(loads.lightestFirst(collection.getId()));
        }

        private boolean canCopyTo(String node) {
            return Stream.concat(leader.stream(), Stream.of(node))
                    .allMatch(end -> copies.getOrDefault(end, 0) < COPIES_PER_NODE);
        }

        private void claimCopy(String node) {
            Stream.concat(leader.stream(), Stream.of(node)).forEach(end -> copies.merge(end, 1, Integer::sum));
        }

        private boolean isLost(String node) {
            boolean drainedInAbsence =
                    state.draining().contains(node) && !state.nodes().containsKey(node) && !census.hasHeardFrom(node);
            return report(node).getDamaged() || absences.isOverdue(collection, number, node) || drainedInAbsence;
        }

        private boolean canSpare(String node) {
            return hasMajority(without(node));
        }

        private boolean hasMajority(List<String> members) {
            return 2 * members.stream().filter(this::isServing).count() > members.size();
        }

        private List<String> without(String node) {
            return nodes.stream().filter(other -> !other.equals(node)).toList();
        }

        private boolean isServing(String node) {
            return report(node).getServing();
        }

        private ShardReport report(String node) {
            return census.report(collection, number, node);
        }
    }
}
