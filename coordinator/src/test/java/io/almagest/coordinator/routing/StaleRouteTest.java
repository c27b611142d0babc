package io.almagest.coordinator.routing;

import static io.almagest.coordinator.routing.FakeCluster.NAME;
import static org.assertj.core.api.Assertions.assertThat;

import io.almagest.coordinator.objects.ObjectReader;
import io.almagest.coordinator.objects.ObjectWriter;
import io.almagest.node.v1.ShardAt;
import io.almagest.stored.v1.CollectionRecord;
import io.almagest.v1.Consistency;
import io.almagest.v1.DeleteRequest;
import io.almagest.v1.DeleteResponse;
import io.almagest.v1.WriteToken;
import java.util.List;
import java.util.stream.IntStream;
import org.assertj.core.groups.Tuple;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.extension.RegisterExtension;

/** A coordinator that learns of a split only when a node refuses it. */
@Timeout(60)
class StaleRouteTest {
    @RegisterExtension
    final FakeCluster cluster = new FakeCluster();

    @BeforeEach
    void splitUnseen() {
        cluster.create("a");
        CollectionRecord whole = cluster.collection();
        cluster.publish(whole.toBuilder()
                .addShards(whole.getShards(0))
                .addEarlierShardCounts(1)
                .build());
        cluster.a.splitEpoch = 2;
        cluster.a.leads.add(1);
    }

    @Test
    void aMisroutedWriteIsCutAgainUnderItsOwnId() {
        List<String> ids = IntStream.range(0, 20).mapToObj(id -> "object " + id).toList();
        DeleteResponse reply = new ObjectWriter(cluster.router, null)
                .delete(DeleteRequest.newBuilder()
                        .setCollection(NAME)
                        .addAllIds(ids)
                        .build());

        assertThat(reply.getDeleted()).isEqualTo(20);
        assertThat(reply.getToken().getPositionsMap()).containsOnlyKeys(0, 1);
        assertThat(cluster.a.writes)
                .extracting(write -> write.getCommand().getSplitEpoch())
                .containsExactly(0, 2, 2);
        assertThat(cluster.a.writes.stream()
                        .map(write -> write.getCommand().getWriteId())
                        .distinct())
                .hasSize(1);
    }

    @Test
    void aRefusedReadStartsAgainOnAllTheNewShards() {
        assertThat(cluster.router.<Long>read(NAME, ReadConsistency.DEFAULT, true, ObjectReader::count))
                .isEqualTo(2);
    }

    /** A follower that has yet to apply the split would answer for the old shard, without the write. */
    @Test
    void aTokenOfAnUnknownShardMakesEvenAStaleReadCatchUp() {
        cluster.a.position = 40;
        WriteToken token = WriteToken.newBuilder()
                .setCollectionId("id-1")
                .putPositions(1, 7)
                .build();
        cluster.router.read(
                NAME, new ReadConsistency(Consistency.CONSISTENCY_STALE, token), false, ObjectReader::count);

        assertThat(cluster.a.reads)
                .extracting(ShardAt::getShard, ShardAt::getSplitEpoch, ShardAt::getPosition)
                .containsExactly(Tuple.tuple(0, 0, 41L), Tuple.tuple(0, 2, 0L), Tuple.tuple(1, 2, 7L));
    }

    @Test
    void aCallOutwaitsTheFoundingOfALargeShard() {
        CollectionRecord founded = cluster.collection();
        cluster.publish(founded.toBuilder()
                .setShards(1, founded.getShards(1).toBuilder().setFounding(true))
                .build());
        cluster.onSleep = () -> {
            if (cluster.elapsed().toSeconds() == 30) {
                cluster.publish(founded);
            }
        };
        assertThat(cluster.router.<Long>read(NAME, ReadConsistency.DEFAULT, false, ObjectReader::count))
                .isEqualTo(2);
    }
}
