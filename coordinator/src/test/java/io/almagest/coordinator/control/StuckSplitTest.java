package io.almagest.coordinator.control;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.common.collect.Maps;
import io.almagest.cluster.catalog.ClusterState;
import io.almagest.coordinator.routing.ReplicaReports;
import io.almagest.node.v1.ShardReport;
import io.almagest.stored.v1.CollectionRecord;
import io.almagest.stored.v1.MemberRecord;
import io.almagest.stored.v1.ShardPlacement;
import io.almagest.stored.v1.WriteCommand;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import org.junit.jupiter.api.Test;

/** A split of one shard into two on the nodes a, b and c, where one node holds it up. */
class StuckSplitTest {
    private static final List<String> NODES = List.of("a", "b", "c");
    private static final ShardPlacement PLACEMENT =
            ShardPlacement.newBuilder().addAllNodes(NODES).build();
    private static final CollectionRecord WHOLE = CollectionRecord.newBuilder()
            .setName("c")
            .setId("c")
            .setReplicas(3)
            .addShards(PLACEMENT)
            .build();
    private static final CollectionRecord SPLITTING = WHOLE.toBuilder()
            .addEarlierShardCounts(1)
            .addShards(PLACEMENT.toBuilder().setFounding(true))
            .build();

    private final AbsenceTracker absences = new AbsenceTracker(Duration.ofMinutes(5));

    private static ClusterState state(CollectionRecord collection, List<String> registered) {
        MemberRecord.Builder member =
                MemberRecord.newBuilder().setMaxReplicas(10).setMaxReplicated(10);
        return new ClusterState(
                new TreeMap<>(Map.of("c", collection)),
                Maps.toMap(registered, node -> member.setNodeId(node).build()),
                Set.of());
    }

    private static ShardReport.Builder serving(int shard) {
        return ShardReport.newBuilder()
                .setCollectionId("c")
                .setShard(shard)
                .setServing(true)
                .setPosition(2);
    }

    private static ReplicaReports parentOnly(int leadersEpoch) {
        return new ReplicaReports(Map.of(
                "a",
                        List.of(serving(0)
                                .setLeader(true)
                                .setSplitEpoch(leadersEpoch)
                                .build()),
                "b", List.of(serving(0).build()),
                "c", List.of(serving(0).build())));
    }

    private boolean endsFounding(ShardReport.Builder childOnC, int second) {
        ReplicaReports reports = new ReplicaReports(Map.of(
                "a",
                        List.of(
                                serving(0).setLeader(true).build(),
                                serving(1).setLeader(true).build()),
                "b", List.of(serving(0).build(), serving(1).build()),
                "c", List.of(serving(0).build(), childOnC.setServing(false).build())));
        absences.observe(state(SPLITTING, NODES), reports, Duration.ofSeconds(second));
        return ReplicaPlan.of(state(SPLITTING, NODES), reports, absences).stream()
                .anyMatch(step -> step.shard() == 1 && !step.next().getFounding());
    }

    @Test
    void itDoesNotBeginWhileANodeIsCutOffFromTheCatalog() {
        CollectionRecord asked = WHOLE.toBuilder().setWantedShards(2).build();
        assertThat(SplitPlan.of(state(asked, List.of("b", "c")), parentOnly(0))).isEmpty();
        assertThat(SplitPlan.of(state(asked, NODES), parentOnly(0))).isPresent();
    }

    @Test
    void aLeaderThatHasNotSeenItIsTold() {
        assertThat(SplitPlan.commands(state(SPLITTING, NODES), parentOnly(0)))
                .containsExactly(new LeaderCommand(
                        new ReplicaReports.Key("c", 0),
                        "a",
                        WriteCommand.newBuilder().setSplitEpoch(2).build()));
        assertThat(SplitPlan.commands(state(SPLITTING, NODES), parentOnly(2))).isEmpty();
    }

    @Test
    void aFounderThatKeepsFailingIsAwaitedOnlyForSeconds() {
        ShardReport.Builder failed = serving(1).setPosition(0).setFault("no room");
        absences.observe(state(SPLITTING, NODES), parentOnly(2), Duration.ZERO);
        assertThat(endsFounding(failed, 20)).isFalse();
        assertThat(endsFounding(failed, 26)).isTrue();
    }

    @Test
    void aFounderIsAwaitedUntilItJoinsButNotUntilItsIndexIsLoaded() {
        assertThat(endsFounding(serving(1).setPosition(1), 0)).isFalse();
        assertThat(endsFounding(serving(1).setPosition(1), 60)).isFalse();
        assertThat(endsFounding(serving(1).setPosition(2), 61)).isTrue();
    }
}
