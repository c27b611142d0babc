package io.almagest.coordinator.control;

import static org.assertj.core.api.Assertions.assertThat;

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
import java.util.TreeMap;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class DecisionsTest {
    @Test
    void newCollectionsKeepTheNodesBalanced() {
        Random random = new Random(1);
        Map<String, MemberRecord> nodes = new TreeMap<>();
        "abcde".chars().forEach(id -> nodes.put(Character.toString(id), MemberRecord.getDefaultInstance()));
        Map<String, CollectionRecord> collections = new TreeMap<>();
        Map<String, Integer> load = new HashMap<>();

        for (int i = 0; i < 100; i++) {
            List<ShardPlacement> shards =
                    Placement.ofNewCollection(new ClusterState(collections, nodes), 5 + random.nextInt(12));
            collections.put(
                    "c" + i, CollectionRecord.newBuilder().addAllShards(shards).build());
            shards.forEach(shard -> load.merge(shard.getNodes(0), 1, Integer::sum));

            assertThat(load).containsOnlyKeys(nodes.keySet());
            assertThat(Collections.max(load.values()) - Collections.min(load.values()))
                    .isLessThanOrEqualTo(1);
        }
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
