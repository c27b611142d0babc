package io.almagest.coordinator.control;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.common.collect.Maps;
import io.almagest.cluster.catalog.ClusterState;
import io.almagest.cluster.catalog.Placements;
import io.almagest.cluster.catalog.Splits;
import io.almagest.coordinator.routing.ReplicaReports;
import io.almagest.node.v1.ShardReport;
import io.almagest.stored.v1.CollectionRecord;
import io.almagest.stored.v1.MemberRecord;
import io.almagest.stored.v1.ShardPlacement;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.Random;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Nodes and Raft groups as the controller sees them, with no network, disk or clock but this one. */
final class SimulatedCluster {
    private static final Duration GRACE = Duration.ofSeconds(8);

    /** A shard's Raft group: who has its data, who votes, and who leads. */
    private static final class Group {
        final Set<String> intact = new HashSet<>();
        final Set<String> damaged = new HashSet<>();
        List<String> voters;
        String leader = "";
        long appliedVersion;

        /** The nodes whose replicas have applied the last split, and so can give a child its objects. */
        final Set<String> split = new HashSet<>();
    }

    final Set<String> up = new TreeSet<>();
    final Set<String> draining = new TreeSet<>();
    final Map<String, CollectionRecord> collections = new TreeMap<>();

    private final Map<ReplicaReports.Key, Group> groups = new HashMap<>();
    private final Random random;
    private AbsenceTracker absences = new AbsenceTracker(GRACE);
    private int time;
    int maxReplicas = 10_000;
    private int nodesMade;

    SimulatedCluster(Random random) {
        this.random = random;
    }

    void addNode() {
        up.add("n" + nodesMade++);
    }

    void create(int shards, int replicas) {
        String id = "c" + collections.size();
        List<ShardPlacement> placements = new NodeLoads(state())
                .placeNewCollection(id, shards, replicas, CapacityAdmin.eligibleNodes("", state()));
        collections.put(
                id,
                CollectionRecord.newBuilder()
                        .setName(id)
                        .setId(id)
                        .setReplicas(replicas)
                        .addAllShards(placements)
                        .build());
        for (int shard = 0; shard < shards; shard++) {
            Group group = new Group();
            group.voters = placements.get(shard).getNodesList();
            group.intact.addAll(group.voters);
            groups.put(new ReplicaReports.Key(id, shard), group);
        }
    }

    /** Asks for a split, as a user would. */
    void split(String id, int factor) {
        CollectionRecord collection = collections.get(id);
        collections.put(
                id,
                collection.toBuilder()
                        .setWantedShards(factor * Splits.wantedShards(collection))
                        .build());
    }

    void replaceController() {
        absences = new AbsenceTracker(GRACE);
    }

    /** Whether every shard would keep a majority without this node, and without those that are gone for good. */
    boolean canLose(String node, Set<String> gone) {
        return collections.values().stream()
                .allMatch(collection -> IntStream.range(0, collection.getShardsCount())
                        .allMatch(shard -> {
                            Group group = groupOf(collection, shard);
                            Predicate<String> lasts = other ->
                                    !other.equals(node) && !gone.contains(other) && !group.damaged.contains(other);
                            return isMajority(group.voters, lasts.and(other -> canStartOn(other, collection, shard)))
                                    && isMajority(Placements.voters(collection.getShards(shard)), lasts);
                        }));
    }

    /** Whether a node has a shard's objects, or will have them from its replica of the parent. */
    private boolean canStartOn(String node, CollectionRecord collection, int shard) {
        return groupOf(collection, shard).intact.contains(node)
                || Splits.parentOf(collection, shard).stream()
                        .anyMatch(parent -> groupOf(collection, parent).intact.contains(node));
    }

    private Group groupOf(CollectionRecord collection, int shard) {
        return groups.get(new ReplicaReports.Key(collection.getId(), shard));
    }

    void damageReplicasOn(String node) {
        groups.values().stream()
                .filter(group -> group.intact.contains(node) && random.nextBoolean())
                .forEach(group -> {
                    group.intact.remove(node);
                    group.damaged.add(node);
                });
    }

    /** Runs the nodes and then the controller for a second, and returns whether anything is still to do. */
    boolean tick() {
        for (CollectionRecord collection : collections.values()) {
            for (int shard = 0; shard < collection.getShardsCount(); shard++) {
                splitOff(collection, shard);
                run(groupOf(collection, shard), collection.getShards(shard));
            }
        }
        ClusterState state = state();
        ReplicaReports reports = collectReports();
        absences.observe(state, reports, Duration.ofSeconds(time++));
        List<ReplicaPlan.Step> steps = ReplicaPlan.of(state, reports, absences);
        Optional<SplitPlan.Step> split = SplitPlan.of(state, reports);
        // A controller that has lost its election may still act on an old plan, so either order must be safe.
        split.filter(unused -> random.nextBoolean()).ifPresent(this::begin);
        // The controller may die before any step.
        steps.stream()
                .limit(random.nextInt(20) == 0 ? random.nextInt(steps.size() + 1) : steps.size())
                .forEach(this::take);
        split.filter(unused -> random.nextBoolean()).ifPresent(this::begin);
        List<LeaderPlan.Transfer> transfers = steps.isEmpty() ? LeaderPlan.of(state, reports) : List.of();
        transfers.forEach(transfer -> {
            Group group = groups.get(new ReplicaReports.Key(transfer.collectionId(), transfer.shard()));
            assertThat(group.leader).isEqualTo(transfer.from());
            group.leader = transfer.to();
        });
        Map<String, Long> incoming = placements()
                .map(ShardPlacement::getJoining)
                .filter(node -> !node.isEmpty())
                .collect(Collectors.groupingBy(node -> node, Collectors.counting()));
        assertThat(incoming.values()).allMatch(copies -> copies <= ReplicaPlan.MAX_COPIES_PER_NODE);
        return !steps.isEmpty()
                || collections.values().stream().anyMatch(Splits::isUnfinished)
                || !transfers.isEmpty()
                || placements()
                        .anyMatch(placement ->
                                Placements.isChanging(placement) || !up.containsAll(placement.getNodesList()));
    }

    private void begin(SplitPlan.Step step) {
        CollectionRecord before = collections.get(step.seen().getId());
        CollectionRecord after = step.applyTo(before);
        collections.put(after.getId(), after);
        for (int child = before.getShardsCount(); child < after.getShardsCount(); child++) {
            Group parent = groupOf(before, child % before.getShardsCount());
            Group group = new Group();
            group.voters = after.getShards(child).getNodesList();
            assertThat(group.voters).as("a child begins on its parent's voters").isEqualTo(parent.voters);
            parent.split.clear();
            groups.put(new ReplicaReports.Key(after.getId(), child), group);
        }
    }

    /** Has some of a child's founders copy their parent. One that has not done so by the end of the founding is damaged. */
    private void splitOff(CollectionRecord collection, int shard) {
        Group group = groupOf(collection, shard);
        OptionalInt parentNumber = Splits.parentOf(collection, shard);
        for (String node : collection.getShards(shard).getNodesList()) {
            if (!up.contains(node) || group.intact.contains(node) || group.damaged.contains(node)) {
                continue;
            }
            if (parentNumber.isEmpty()) {
                group.damaged.add(node);
                continue;
            }
            Group parent = groupOf(collection, parentNumber.getAsInt());
            if (parent.intact.contains(node) && !parent.leader.isEmpty() && random.nextBoolean()) {
                parent.split.add(node);
            }
            if (parent.intact.contains(node) && parent.split.contains(node) && random.nextBoolean()) {
                group.intact.add(node);
            }
        }
    }

    private void run(Group group, ShardPlacement placement) {
        Predicate<String> runs = node -> up.contains(node) && group.intact.contains(node);
        List<String> candidates = group.voters.stream().filter(runs).toList();
        if (!isMajority(group.voters, runs)) {
            group.leader = "";
            return;
        }
        if (!candidates.contains(group.leader) || group.leader.equals(placement.getLeaving())) {
            group.leader = candidates.get(random.nextInt(candidates.size()));
        }
        if (up.contains(placement.getJoining())
                && !group.damaged.contains(placement.getJoining())
                && random.nextBoolean()) {
            group.intact.add(placement.getJoining());
        }
        List<String> wanted = Placements.voters(placement);
        if (wanted.contains(group.leader)
                && isMajority(wanted, runs)
                && (placement.getJoining().isEmpty() || runs.test(placement.getJoining()))) {
            group.voters = wanted;
            group.appliedVersion = placement.getVersion();
        }
    }

    private void take(ReplicaPlan.Step step) {
        CollectionRecord collection = collections.get(step.collection().getId());
        ShardPlacement before = collection.getShards(step.shard());
        if (!before.equals(step.collection().getShards(step.shard()))) {
            return;
        }
        Group group = groupOf(collection, step.shard());
        assertThat(Splits.hasFoundingChild(collection, step.shard()))
                .as("a parent stays where its children are founded")
                .isFalse();
        if (before.getFounding()) {
            assertThat(isMajority(group.voters, group.intact::contains))
                    .as("a shard takes writes only once a majority has its objects")
                    .isTrue();
        }
        List<String> holders = Placements.holders(step.next());
        assertThat(Set.copyOf(holders)).as("replicas are on distinct nodes").hasSize(holders.size());
        assertThat(holders.containsAll(group.voters))
                .as("no voter is told to delete its data")
                .isTrue();
        assertThat(group.voters.containsAll(step.next().getNodesList()))
                .as("only voters are read from")
                .isTrue();
        if (!step.next().getNodesList().containsAll(before.getNodesList())) {
            assertThat(isMajority(step.next().getNodesList(), node -> up.contains(node) && group.intact.contains(node)))
                    .as("a majority is left")
                    .isTrue();
        }
        group.intact.retainAll(holders);
        group.damaged.retainAll(holders);
        collections.put(
                collection.getId(),
                collection.toBuilder()
                        .setShards(step.shard(), step.next().toBuilder().setVersion(before.getVersion() + 1))
                        .build());
    }

    Stream<ShardPlacement> placements() {
        return collections.values().stream().flatMap(collection -> collection.getShardsList().stream());
    }

    Stream<String> leaders() {
        return groups.values().stream().map(group -> group.leader);
    }

    private ClusterState state() {
        return new ClusterState(
                new TreeMap<>(collections),
                Maps.toMap(
                        up,
                        node -> MemberRecord.newBuilder()
                                .setNodeId(node)
                                .addDistances("")
                                .setMaxReplicas(maxReplicas)
                                .setMaxReplicated(maxReplicas)
                                .build()),
                draining);
    }

    private ReplicaReports collectReports() {
        Map<String, List<ShardReport>> reports = new HashMap<>();
        up.forEach(node -> reports.put(node, new ArrayList<>()));
        groups.forEach((key, group) ->
                Placements.holders(collections.get(key.collectionId()).getShards(key.shard())).stream()
                        .filter(up::contains)
                        .forEach(node -> reports.get(node)
                                .add(ShardReport.newBuilder()
                                        .setCollectionId(key.collectionId())
                                        .setShard(key.shard())
                                        .setLeader(node.equals(group.leader))
                                        .setServing(!group.leader.isEmpty()
                                                && group.intact.contains(node)
                                                && group.voters.contains(node))
                                        .setSettledVersion(node.equals(group.leader) ? group.appliedVersion : 0)
                                        .setDamaged(group.damaged.contains(node))
                                        .setFault(group.damaged.contains(node) ? "damaged" : "")
                                        .build())));
        return new ReplicaReports(reports);
    }

    private static boolean isMajority(List<String> nodes, Predicate<String> counts) {
        return 2 * nodes.stream().filter(counts).count() > nodes.size();
    }
}
