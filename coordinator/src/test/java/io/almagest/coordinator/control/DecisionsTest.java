package io.almagest.coordinator.control;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.common.collect.Maps;
import io.almagest.cluster.catalog.ClusterState;
import io.almagest.stored.v1.CollectionRecord;
import io.almagest.stored.v1.MemberRecord;
import io.almagest.stored.v1.PivotPointer;
import io.almagest.stored.v1.ShardPlacement;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.TreeMap;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class DecisionsTest {
    @Test
    void newCollectionsKeepTheNodesBalanced() {
        Random random = new Random(1);
        List<String> nodes = List.of("a", "b", "c", "d", "e");
        Map<String, CollectionRecord> collections = new TreeMap<>();
        Map<String, Integer> load = new HashMap<>();
        for (int i = 0; i < 100; i++) {
            int replicas = 1 + random.nextInt(5);
            List<ShardPlacement> shards = new NodeLoads(
                            new ClusterState(collections, withRoom(nodes, 10_000), Set.of()))
                    .placeNewCollection("c" + i, 5 + random.nextInt(12), replicas, nodes);
            collections.put(
                    "c" + i,
                    CollectionRecord.newBuilder()
                            .setId("c" + i)
                            .addAllShards(shards)
                            .build());
            assertThat(shards)
                    .allMatch(shard -> Set.copyOf(shard.getNodesList()).size() == replicas);
            shards.forEach(shard -> shard.getNodesList().forEach(node -> load.merge(node, 1, Integer::sum)));
            assertThat(load).containsOnlyKeys(nodes);

            assertThat(Collections.max(load.values()) - Collections.min(load.values()))
                    .isLessThanOrEqualTo(1);
        }
    }

    private static Map<String, MemberRecord> withRoom(List<String> nodes, int... room) {
        return Maps.toMap(nodes, node -> {
            int most = room[nodes.indexOf(node) % room.length];
            return MemberRecord.newBuilder()
                    .setNodeId(node)
                    .setMaxReplicas(most)
                    .setMaxReplicated(most)
                    .build();
        });
    }

    @Test
    void aCollectionThatFitsIsPlacedWithinEveryNodesLimit() {
        Random random = new Random(1);
        List<String> nodes = List.of("a", "b", "c", "d", "e");
        int placed = 0;
        for (int i = 0; i < 2000; i++) {
            int[] room = random.ints(5, 0, 9).toArray();
            int shards = 1 + random.nextInt(10);
            int replicas = 1 + random.nextInt(4);
            NodeLoads loads = new NodeLoads(new ClusterState(Map.of(), withRoom(nodes, room), Set.of()));
            if (loads.freeCapacity(nodes, shards, replicas > 1) >= shards * replicas) {
                assertThat(loads.placeNewCollection("c", shards, replicas, nodes))
                        .hasSize(shards)
                        .allMatch(shard -> Set.copyOf(shard.getNodesList()).size() == replicas);
                assertThat(nodes).allMatch(node -> loads.total(node) <= room[nodes.indexOf(node)]);
                placed++;
            }
        }
        assertThat(placed).isBetween(500, 1900);
    }

    @ParameterizedTest
    @CsvSource({"0, 1999, false", "0, 2000, true", "3, 1999, false", "5000, 19999, false", "5000, 20000, true"})
    void pivotsAreRenewedAsTheSizeMultiplies(long whenChosen, long now, boolean outgrown) {
        CollectionRecord collection = CollectionRecord.newBuilder()
                .setPivots(PivotPointer.newBuilder().setObjectsWhenChosen(whenChosen))
                .build();

        assertThat(PivotPolicy.isOutgrown(collection, now)).isEqualTo(outgrown);
    }
}
