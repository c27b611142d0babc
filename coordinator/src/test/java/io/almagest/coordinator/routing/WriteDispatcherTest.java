package io.almagest.coordinator.routing;

import static io.almagest.coordinator.routing.FakeCluster.NAME;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.almagest.cluster.server.ErrorCode;
import io.almagest.coordinator.objects.ObjectReader;
import io.almagest.node.v1.ShardAt;
import io.almagest.node.v1.WriteRequest;
import io.almagest.stored.v1.CollectionRecord;
import io.almagest.stored.v1.ShardPlacement;
import io.almagest.stored.v1.WriteCommand;
import io.almagest.v1.WriteToken;
import io.grpc.Status;
import io.grpc.StatusRuntimeException;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

@Timeout(60)
class WriteDispatcherTest {
    @RegisterExtension
    final FakeCluster cluster = new FakeCluster();

    /** Deletes one id from each of these shards. */
    private WriteDispatcher.Result write(int... shards) {
        return cluster.router.withRoute(
                NAME,
                route -> WriteDispatcher.dispatch(
                        cluster.router,
                        route,
                        IntStream.of(shards)
                                .mapToObj(shard -> WriteRequest.newBuilder()
                                        .setCollectionId(route.collection().getId())
                                        .setShard(shard)
                                        .setCommand(WriteCommand.newBuilder().addDeletes("object " + shard))
                                        .build())
                                .toList()));
    }

    private List<Integer> writesByNode() {
        return List.of(cluster.a.writes.size(), cluster.b.writes.size(), cluster.c.writes.size());
    }

    @Test
    void eachCommandGoesStraightToItsReportedLeader() {
        cluster.create("abc", "abc");
        cluster.a.leads.remove(1);
        cluster.c.leads.add(1);
        cluster.c.position = 20;
        cluster.router.pollNodes();

        WriteDispatcher.Result committed = write(0, 1, 1);

        assertThat(writesByNode()).containsExactly(1, 0, 2);
        assertThat(committed.deleted()).isEqualTo(3);
        assertThat(committed.token())
                .isEqualTo(WriteToken.newBuilder()
                        .setCollectionId("id-1")
                        .putPositions(0, 1)
                        .putPositions(1, 22)
                        .build());
    }

    @Test
    void aCommitAdvancesTheWatermarkSoThatReadsNeedNoBarrier() {
        cluster.create("abc");
        cluster.a.position = 6;
        write(0);

        cluster.router.read(NAME, ReadConsistency.DEFAULT, false, ObjectReader::count);

        assertThat(cluster.a.reads).extracting(ShardAt::getPosition).containsExactly(7L);
        assertThat(writesByNode()).containsExactly(1, 0, 0);
    }

    @Test
    void aNewLeaderIsFoundAndRemembered() {
        cluster.create("abc");
        cluster.a.leads.clear();
        cluster.router.pollNodes();
        cluster.c.leads.add(0);

        write(0);
        assertThat(writesByNode()).containsExactly(1, 1, 1);

        write(0);
        assertThat(writesByNode()).containsExactly(1, 1, 2);
        assertThat(cluster.sleeps).isEmpty();
    }

    @Test
    void aLeaderThatFailedItsPollIsNotTriedFirst() {
        cluster.create("abc");
        cluster.a.down = true;
        cluster.router.pollNodes();
        cluster.b.leads.add(0);

        write(0);

        assertThat(writesByNode()).containsExactly(0, 1, 0);
    }

    @Test
    void aLeavingReplicaMayStillLead() {
        cluster.create("a");
        cluster.publish(cluster.collection().toBuilder()
                .setShards(0, ShardPlacement.newBuilder().addNodes("b").setLeaving("a"))
                .build());
        cluster.router.freshState();

        write(0);

        assertThat(writesByNode()).containsExactly(1, 0, 0);
    }

    @Test
    void aLostReplyResendsOnlyThatCommandUnchanged() {
        cluster.create("abc", "cab");
        cluster.a.nextFailures.add(Status.UNAVAILABLE.asRuntimeException());
        cluster.b.leads.add(0);

        assertThat(write(0, 1).deleted()).isEqualTo(2);
        assertThat(writesByNode()).containsExactly(1, 1, 1);
        assertThat(cluster.b.writes).isEqualTo(cluster.a.writes);
    }

    @Test
    void aWriteWaitsOutAnElection() {
        cluster.create("abc");
        cluster.a.down = true;
        cluster.onSleep = () -> {
            if (cluster.elapsed().toSeconds() == 2) {
                cluster.c.leads.add(0);
            }
        };

        assertThat(write(0).deleted()).isEqualTo(1);
        assertThat(cluster.elapsed()).hasSeconds(2);
    }

    @Test
    void aWriteFailsIfNoLeaderIsElectedInTime() {
        cluster.create("abc", "bca");
        cluster.b.leads.clear();

        assertThatThrownBy(() -> write(0, 1))
                .hasMessage("UNAVAILABLE: shard 1 of 'points' is unavailable: not the leader");
        assertThat(cluster.elapsed()).hasMillis(10_050);
    }

    @ParameterizedTest
    @EnumSource(names = {"INVALID_INPUT", "OVERLOADED", "INTERNAL"})
    void aLeadersOwnErrorIsNotRetried(ErrorCode error) {
        cluster.create("abc");
        cluster.a.nextFailures.add(error.because("no"));

        assertThatThrownBy(() -> write(0))
                .isInstanceOfSatisfying(
                        StatusRuntimeException.class,
                        failure -> assertThat(error.isReasonOf(failure)).isTrue());
        assertThat(writesByNode()).containsExactly(1, 0, 0);
    }

    @Test
    void aGroupTakesNoWriteUntilItIsFounded() {
        cluster.create("abc");
        CollectionRecord founded = cluster.collection();
        cluster.publish(founded.toBuilder()
                .setShards(0, founded.getShards(0).toBuilder().setFounding(true))
                .build());
        cluster.router.freshState();
        cluster.onSleep = () -> {
            assertThat(writesByNode()).containsOnly(0);
            cluster.publish(founded);
        };

        write(0);

        assertThat(cluster.sleeps).hasSize(1);
        assertThat(writesByNode()).containsExactly(1, 0, 0);
    }

    @Test
    void aWriteIsPreparedAgainForARecreatedCollection() {
        cluster.create("a");
        cluster.publish("id-2", "a");

        assertThat(write(0).token().getCollectionId()).isEqualTo("id-2");
        assertThat(cluster.a.writes).extracting(WriteRequest::getCollectionId).containsExactly("id-1", "id-2");
    }
}
