package io.almagest.coordinator.control;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.common.collect.Sets;
import io.almagest.cluster.catalog.Placements;
import io.almagest.cluster.catalog.Splits;
import io.almagest.stored.v1.CollectionRecord;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** The controller's decisions under random events. {@link SimulatedCluster} checks that each step is safe. */
class SimulationTest {
    private static final int MOST_REPLICAS = 5;

    static IntStream seeds() {
        return IntStream.rangeClosed(1, 100);
    }

    @ParameterizedTest(name = "seed {0}")
    @MethodSource("seeds")
    void theClusterEndsWholeAndBalanced(int seed) {
        Random random = new Random(seed * 7919L);
        SimulatedCluster cluster = new SimulatedCluster(random);
        int nodes = seed % 20 == 0 ? 200 : MOST_REPLICAS + random.nextInt(seed % 5 == 0 ? 80 : 12);
        IntStream.range(0, nodes).forEach(node -> cluster.addNode());
        IntStream.range(0, 1 + random.nextInt(3))
                .forEach(collection -> cluster.create(
                        1 + random.nextInt(Math.min(256, 2 * nodes)),
                        seed % 3 == 0 ? 1 + random.nextInt(MOST_REPLICAS) : 3));

        Set<String> away = new TreeSet<>();
        Set<String> gone = new TreeSet<>();
        for (int event = 0; event < 30; event++) {
            disturb(cluster, away, gone, random);
            IntStream.range(0, 1 + random.nextInt(5)).forEach(second -> cluster.tick());
        }
        cluster.up.addAll(away);
        assertThat(IntStream.range(0, 2000).anyMatch(second -> !cluster.tick()))
                .as("it comes to rest")
                .isTrue();

        Set<String> hosts = Sets.difference(cluster.up, cluster.draining);
        for (CollectionRecord collection : cluster.collections.values()) {
            assertThat(Splits.isUnfinished(collection)).isFalse();
            assertThat(collection.getShardsList())
                    .allMatch(shard -> shard.getNodesCount() == collection.getReplicas()
                            && hosts.containsAll(shard.getNodesList()));
            assertThat(spread(
                            collection.getShardsList().stream().flatMap(shard -> shard.getNodesList().stream()), hosts))
                    .isLessThanOrEqualTo(1);
        }
        assertThat(spread(cluster.placements().flatMap(shard -> shard.getNodesList().stream()), hosts))
                .isLessThanOrEqualTo(1);
        assertThat(cluster.leaders()).allMatch(hosts::contains);
        if (cluster.collections.values().stream().allMatch(collection -> collection.getReplicas() >= 3)) {
            assertThat(spread(cluster.leaders(), hosts)).isLessThanOrEqualTo(2);
        }
    }

    @Test
    void repairsStopAtTheNodesLimitsAndGoOnWhenThereIsRoom() {
        SimulatedCluster cluster = new SimulatedCluster(new Random(1));
        cluster.maxReplicas = 10;
        IntStream.range(0, 4).forEach(node -> cluster.addNode());
        cluster.create(12, 3);
        cluster.up.remove("n0");

        IntStream.range(0, 100).forEach(second -> cluster.tick());
        assertThat(cluster.up)
                .allMatch(node -> cluster.placements()
                                .filter(shard -> Placements.holders(shard).contains(node))
                                .count()
                        == 10);

        cluster.addNode();
        IntStream.range(0, 100).forEach(second -> cluster.tick());
        assertThat(cluster.placements())
                .allMatch(shard -> shard.getNodesCount() == 3 && cluster.up.containsAll(shard.getNodesList()));
    }

    @Test
    void aSplitWaitsForRoomAndForEveryReplicaAndIsThenSpread() {
        SimulatedCluster cluster = new SimulatedCluster(new Random(1));
        cluster.maxReplicas = 3;
        IntStream.range(0, 3).forEach(node -> cluster.addNode());
        cluster.create(1, 3);
        cluster.split("c0", 4);
        IntStream.range(0, 20).forEach(second -> cluster.tick());
        assertThat(cluster.placements()).as("with no room").hasSize(1);

        cluster.maxReplicas = 4;
        cluster.up.remove("n0");
        IntStream.range(0, 20).forEach(second -> cluster.tick());
        assertThat(cluster.placements()).as("with a node down").hasSize(1);

        cluster.up.add("n0");
        cluster.addNode();
        IntStream.range(0, 100).forEach(second -> cluster.tick());
        assertThat(cluster.placements()).hasSize(4);
        assertThat(spread(cluster.placements().flatMap(shard -> shard.getNodesList().stream()), cluster.up))
                .isZero();
    }

    private static void disturb(SimulatedCluster cluster, Set<String> away, Set<String> gone, Random random) {
        String node = List.copyOf(cluster.up).get(random.nextInt(cluster.up.size()));
        boolean spare = Sets.difference(cluster.up, cluster.draining).size() > MOST_REPLICAS;
        int event = random.nextInt(9);
        if (event == 0 && cluster.up.size() + away.size() < 200) {
            cluster.addNode();
        } else if (event == 1 && cluster.up.size() > 1) {
            cluster.up.remove(node);
            away.add(node);
        } else if (event == 2) {
            cluster.up.addAll(away);
            away.clear();
        } else if (event == 3 && spare && cluster.canLose(node, gone)) {
            cluster.up.remove(node);
            gone.add(node);
        } else if (event == 4 && cluster.canLose(node, gone)) {
            cluster.damageReplicasOn(node);
        } else if (event == 5 && spare) {
            cluster.draining.add(node);
        } else if (event == 6) {
            cluster.collections.computeIfPresent(
                    "c0",
                    (id, collection) -> collection.toBuilder()
                            .setReplicas(1 + random.nextInt(MOST_REPLICAS))
                            .build());
        } else if (event == 7 && Splits.wantedShards(cluster.collections.get("c0")) <= 32) {
            cluster.split("c0", 2 + random.nextInt(3));
        } else {
            cluster.replaceController();
        }
    }

    /** The most that any host appears, less the least. */
    private static long spread(Stream<String> nodes, Set<String> hosts) {
        Map<String, Long> counts = nodes.collect(Collectors.groupingBy(node -> node, Collectors.counting()));
        List<Long> each =
                hosts.stream().map(host -> counts.getOrDefault(host, 0L)).toList();
        return Collections.max(each) - Collections.min(each);
    }
}
