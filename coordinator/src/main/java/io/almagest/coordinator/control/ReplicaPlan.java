package io.almagest.coordinator.control;

import io.almagest.cluster.catalog.ClusterState;
import io.almagest.cluster.catalog.Placements;
import io.almagest.cluster.catalog.Splits;
import io.almagest.coordinator.routing.ReplicaReports;
import io.almagest.node.v1.ShardReport;
import io.almagest.stored.v1.CollectionRecord;
import io.almagest.stored.v1.ShardPlacement;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * Plans the next step for each shard's placement. A pure function of the catalog and the nodes' reports, so a new
 * controller resumes where the last one stopped.
 *
 * <p>A shard's membership changes by one replica at a time, and only if a quorum of the remaining replicas is serving.
 * A healthy replica leaves only once its successor has joined. A lost one leaves first, since until then it counts
 * against the quorum.
 */
final class ReplicaPlan {
    /** How many shard copies a node may send or receive at once. */
    static final int MAX_COPIES_PER_NODE = 2;

    /** This many objects are scanned about as quickly as they are searched by index. */
    private static final int NEGLIGIBLE_OBJECTS = 2000;

    /** How long the child of a split waits for a founder that is down. */
    private static final Duration CHILD_GRACE = Duration.ofSeconds(5);

    /** The applied position of a child's new store. Only its Raft group takes it further. */
    private static final long CHILD_START_POSITION = 1;

    /** A shard's next placement, with a message to log, which may be empty. */
    record Step(CollectionRecord collection, int shard, ShardPlacement next, String logMessage) {}

    private final ClusterState state;
    private final ReplicaReports reports;
    private final AbsenceTracker absences;
    private final NodeLoads loads;
    private final Map<String, Integer> copiesInFlight = new HashMap<>();
    private final Map<String, List<String>> eligibleByDistance = new HashMap<>();
    private final List<Step> steps = new ArrayList<>();

    private ReplicaPlan(ClusterState state, ReplicaReports reports, AbsenceTracker absences) {
        this.state = state;
        this.reports = reports;
        this.absences = absences;
        this.loads = new NodeLoads(state);
    }

    static List<Step> of(ClusterState state, ReplicaReports reports, AbsenceTracker absences) {
        ReplicaPlan plan = new ReplicaPlan(state, reports, absences);
        List<Shard> shards = state.collections().values().stream()
                .flatMap(collection -> IntStream.range(0, collection.getShardsCount())
                        .mapToObj(shard -> plan.new Shard(collection, shard)))
                .toList();
        shards.forEach(Shard::countCopyInFlight);
        // Repairs get the copy permits before rebalancing does.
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
            this.leader = reports.leader(collection, number);
        }

        void countCopyInFlight() {
            if (!placement.getJoining().isEmpty()) {
                acquireCopyPermits(placement.getJoining());
            }
        }

        /**
         * Plans a repair if one is possible. Returns false if the shard is stable and needs none, and so may be
         * rebalanced.
         */
        boolean repair() {
            if (leader.isEmpty() || Splits.hasFoundingChild(collection, number)) {
                return true;
            }
            int surplus = nodes.size() - Placements.wantedReplicas(collection);
            Optional<String> lost = nodes.stream()
                    .filter(this::isLost)
                    .filter(this::keepsQuorumWithout)
                    .findFirst();
            Optional<String> draining =
                    nodes.stream().filter(state.draining()::contains).findFirst();
            if (placement.getFounding()) {
                // Founding ends only once every live founder serves: one that started later would count as having lost
                // its files.
                if (nodes.stream().noneMatch(this::isAwaited)) {
                    step(placement.toBuilder().clearFounding(), "");
                }
            } else if (Placements.isChanging(placement)) {
                finishChange();
            } else if (lost.isPresent()
                    && (surplus > 0
                            || report(lost.get()).getDamaged()
                            || candidateNodes().findAny().isPresent())) {
                remove(lost.get(), "is lost");
            } else if (surplus > 0) {
                nodes.stream()
                        .filter(this::keepsQuorumWithout)
                        .max(Comparator.comparing((String node) -> !isServing(node))
                                .thenComparing(state.draining()::contains)
                                .thenComparing(loads.leastLoadedFirst(collection.getId())))
                        .ifPresent(node -> remove(node, "is one too many"));
            } else if (surplus < 0 || draining.isPresent()) {
                copyTarget().ifPresent(node -> add(node, surplus < 0 ? "" : draining.orElseThrow()));
            } else {
                return !nodes.stream().allMatch(this::isServing) || Splits.isUnfinished(collection);
            }
            return true;
        }

        /** Whether a founder has yet to start its replica, and still can. */
        private boolean isAwaited(String node) {
            if (isServing(node) || isLost(node) || !reports.hasResponded(node)) {
                return false;
            }
            OptionalInt parent = Splits.parentOf(collection, number);
            if (parent.isEmpty()) {
                return true;
            }
            // Searches wait for a child, so it does without a founder that is stuck, or that only has its index to
            // load.
            boolean hasJoined = report(node).getPosition() > CHILD_START_POSITION && hasServingQuorum(nodes);
            return !hasJoined
                    && !absences.isDownFor(collection, number, node, CHILD_GRACE)
                    && reports.report(collection, parent.getAsInt(), node).getServing();
        }

        void balance() {
            String mostLoaded = Collections.max(nodes, loads.leastLoadedFirst(collection.getId()));
            candidateNodes()
                    .min(loads.leastLoadedFirst(collection.getId()))
                    .filter(node -> loads.improves(collection.getId(), mostLoaded, node) && canCopyTo(node))
                    .ifPresent(node -> add(node, mostLoaded));
        }

        private void finishChange() {
            String joining = placement.getJoining();
            boolean membershipApplied = Placements.holders(placement).stream()
                    .anyMatch(node -> report(node).getSettledVersion() == placement.getVersion());
            ShardPlacement.Builder next =
                    placement.toBuilder().clearJoining().clearDisplaced().clearLeaving();
            if (joining.isEmpty()) {
                if (membershipApplied) {
                    step(next, "");
                }
            } else if (isLost(joining) || state.draining().contains(joining)) {
                step(next.setLeaving(joining), "gives up its copy on node " + joining);
            } else if (membershipApplied && isReady(joining)) {
                String displaced = placement.getDisplaced();
                List<String> rest = Placements.voters(placement).stream()
                        .filter(node -> !node.equals(displaced))
                        .toList();
                step(
                        hasServingQuorum(rest)
                                ? next.clearNodes().addAllNodes(rest).setLeaving(displaced)
                                : next.addNodes(joining),
                        "has been copied to node " + joining);
            }
        }

        /** Whether a joining replica serves and has built most of its index, without which searches would scan it. */
        private boolean isReady(String joining) {
            return isServing(joining)
                    && report(joining).getIndexedObjects()
                            >= 0.8 * reports.mostAdvanced(collection, number).getIndexedObjects() - NEGLIGIBLE_OBJECTS;
        }

        private void add(String node, String displaced) {
            acquireCopyPermits(node);
            step(placement.toBuilder().setJoining(node).setDisplaced(displaced), "is being copied to node " + node);
        }

        private void remove(String node, String reason) {
            step(
                    placement.toBuilder()
                            .clearNodes()
                            .addAllNodes(without(node))
                            .setLeaving(node),
                    "leaves node " + node + ", whose replica " + reason);
        }

        private void step(ShardPlacement.Builder next, String logMessage) {
            loads.count(collection.getId(), placement, -1);
            loads.count(collection.getId(), next.build(), 1);
            steps.add(new Step(collection, number, next.build(), logMessage));
        }

        /** The nodes that could take a replica. */
        private Stream<String> candidateNodes() {
            return eligibleByDistance
                    .computeIfAbsent(
                            collection.getDistance(),
                            distance -> CapacityAdmin.eligibleNodes(distance, state).stream()
                                    .filter(reports::isHealthy)
                                    .toList())
                    .stream()
                    .filter(node ->
                            !nodes.contains(node) && loads.freeCapacity(node, Placements.isReplicated(collection)) > 0);
        }

        private Optional<String> copyTarget() {
            return candidateNodes().filter(this::canCopyTo).min(loads.leastLoadedFirst(collection.getId()));
        }

        private boolean canCopyTo(String node) {
            return Stream.concat(leader.stream(), Stream.of(node))
                    .allMatch(end -> copiesInFlight.getOrDefault(end, 0) < MAX_COPIES_PER_NODE);
        }

        private void acquireCopyPermits(String node) {
            Stream.concat(leader.stream(), Stream.of(node)).forEach(end -> copiesInFlight.merge(end, 1, Integer::sum));
        }

        private boolean isLost(String node) {
            boolean drainedWhileDown =
                    state.draining().contains(node) && !state.nodes().containsKey(node) && !reports.hasResponded(node);
            return report(node).getDamaged() || absences.isPastGrace(collection, number, node) || drainedWhileDown;
        }

        private boolean keepsQuorumWithout(String node) {
            return hasServingQuorum(without(node));
        }

        private boolean hasServingQuorum(List<String> members) {
            return 2 * members.stream().filter(this::isServing).count() > members.size();
        }

        private List<String> without(String node) {
            return nodes.stream().filter(other -> !other.equals(node)).toList();
        }

        private boolean isServing(String node) {
            return report(node).getServing();
        }

        private ShardReport report(String node) {
            return reports.report(collection, number, node);
        }
    }
}
