package io.almagest.coordinator.routing;

import static io.almagest.coordinator.routing.FakeCluster.NAME;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.almagest.coordinator.objects.ObjectReader;
import io.almagest.index.space.InvalidInputException;
import io.almagest.node.v1.ShardAt;
import io.almagest.v1.Consistency;
import io.almagest.v1.WriteToken;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** Which replicas a read goes to, and what log position it requires of them. */
class ReadContextTest {
    private static final ReadConsistency DEFAULT = ReadConsistency.DEFAULT;
    private static final ReadConsistency STRONG =
            new ReadConsistency(Consistency.CONSISTENCY_STRONG, WriteToken.getDefaultInstance());
    private static final ReadConsistency STALE =
            new ReadConsistency(Consistency.CONSISTENCY_STALE, WriteToken.getDefaultInstance());

    @RegisterExtension
    final FakeCluster cluster = new FakeCluster();

    private List<ReadContext.NodeAssignment> assign(ReadConsistency consistency) {
        return cluster.router.read(NAME, consistency, false, ReadContext::assignReplicas);
    }

    /** The nodes that three reads in a row choose first. */
    private List<String> chosenNodes() {
        return IntStream.range(0, 3)
                .mapToObj(read -> assign(STALE).get(0).node().id())
                .toList();
    }

    private ShardAt required(ReadConsistency consistency) {
        return assign(consistency).get(0).shards().get(0);
    }

    private long count(ReadConsistency consistency) {
        return cluster.router.read(NAME, consistency, false, ObjectReader::count);
    }

    private static ReadConsistency after(Consistency level, String collectionId, long position) {
        return new ReadConsistency(
                level,
                WriteToken.newBuilder()
                        .setCollectionId(collectionId)
                        .putPositions(0, position)
                        .build());
    }

    @Test
    void oneReadSpreadsItsShardsEvenlyOverTheNodes() {
        cluster.create("abc", "abc", "abc", "abc", "abc", "abc");

        List<ReadContext.NodeAssignment> assignments = assign(STALE);

        assertThat(assignments)
                .hasSize(3)
                .allMatch(assignment -> assignment.shards().size() == 2);
        assertThat(assignments.stream().flatMap(assignment -> assignment.shardNumbers().stream()))
                .containsExactlyInAnyOrder(0, 1, 2, 3, 4, 5);
    }

    @Test
    void successiveReadsRotateOverTheReplicas() {
        cluster.create("abc");

        assertThat(chosenNodes()).containsExactlyInAnyOrder("a", "b", "c");
    }

    @Test
    void replicasThatWereServingAtTheLastPollArePreferred() {
        cluster.create("abc");
        cluster.a.notServing.add(0);
        cluster.b.down = true;
        cluster.router.pollNodes();

        assertThat(chosenNodes()).containsOnly("c");
    }

    @Test
    void aJoiningReplicaIsNotRead() {
        cluster.create("a");
        cluster.publish(cluster.collection().toBuilder()
                .setShards(0, cluster.collection().getShards(0).toBuilder().setJoining("b"))
                .build());
        cluster.router.freshState();
        cluster.router.pollNodes();

        assertThat(chosenNodes()).containsOnly("a");
    }

    @Test
    void aStalledNodeIsReadOnlyForAShardThatHasNoOtherReplica() {
        cluster.create("a", "ab");
        cluster.a.frozen = true;
        cluster.router.pollNodes();

        Route route = cluster.router.route(NAME);

        assertThat(route.readReplicas(0)).extracting(NodeLink::id).containsExactly("a");
        assertThat(route.readReplicas(1)).extracting(NodeLink::id).containsExactly("b");
    }

    @Test
    void aNodeThatLostItsSessionIsReadUntilItStopsResponding() {
        cluster.create("ab");
        cluster.expire("a");
        assertThat(chosenNodes()).contains("a");

        cluster.a.down = true;
        cluster.router.pollNodes();
        cluster.expire("c");
        assertThat(cluster.router.link("a")).isEmpty();
    }

    @Test
    void onlyTheFirstDefaultReadOfAShardRunsABarrier() {
        cluster.create("abc");
        cluster.a.position = 40;

        assertThat(required(DEFAULT).getPosition()).isEqualTo(41);
        assertThat(required(DEFAULT).getPosition()).isEqualTo(41);
        assertThat(cluster.a.writes).singleElement().matches(write -> !write.hasCommand());
    }

    @Test
    void everyStrongReadRunsABarrierAndSoSeesOtherCoordinatorsWrites() {
        cluster.create("abc");
        assertThat(required(STRONG).getPosition()).isEqualTo(1);

        cluster.a.position = 70;

        assertThat(required(DEFAULT).getPosition()).isEqualTo(1);
        assertThat(required(STRONG).getPosition()).isEqualTo(71);
    }

    @Test
    void aStrongReadThatFailsOverDoesNotRepeatItsBarrier() {
        cluster.create("abc");
        cluster.a.notServing.add(0);

        assertThat(count(STRONG)).isEqualTo(1);
        assertThat(cluster.a.reads).hasSize(1);
        assertThat(cluster.a.writes).hasSize(1);
    }

    @Test
    void aStaleReadNeedsNoLeaderAndIgnoresTheWatermark() {
        cluster.create("abc");
        cluster.a.leads.clear();
        cluster.a.position = 9;

        assertThat(count(STALE)).isEqualTo(1);
        assertThat(required(STALE))
                .isEqualTo(ShardAt.newBuilder().setStale(true).build());
        assertThat(cluster.a.writes).isEmpty();
    }

    @Test
    void readsAreMonotonic() {
        cluster.create("ab");
        cluster.a.position = 10;
        cluster.b.position = 30;

        IntStream.range(0, 4).forEach(read -> count(DEFAULT));

        assertThat(cluster.a.reads).extracting(ShardAt::getPosition).containsExactly(11L, 30L);
        assertThat(cluster.b.reads).extracting(ShardAt::getPosition).containsExactly(11L, 30L);
    }

    @Test
    void aPollAdvancesTheWatermarkToTheLeadersPositionOnly() {
        cluster.create("abc");
        assign(DEFAULT);
        cluster.a.position = 20;
        cluster.b.position = 99;
        cluster.router.pollNodes();

        assertThat(required(DEFAULT).getPosition()).isEqualTo(20);
    }

    @Test
    void aTokenRaisesTheRequiredPositionOfItsOwnCollection() {
        cluster.create("abc");
        cluster.a.position = 9;

        assertThat(required(after(Consistency.CONSISTENCY_UNSPECIFIED, "id-1", 50))
                        .getPosition())
                .isEqualTo(50);
        assertThat(required(after(Consistency.CONSISTENCY_UNSPECIFIED, "id-1", 5))
                        .getPosition())
                .isEqualTo(10);
        assertThat(required(after(Consistency.CONSISTENCY_UNSPECIFIED, "dropped", 50))
                        .getPosition())
                .isEqualTo(10);
        assertThat(required(after(Consistency.CONSISTENCY_STALE, "id-1", 5)).getPosition())
                .isEqualTo(5);
    }

    @Test
    void aPartialReadSkipsAndNamesTheUnavailableShards() {
        cluster.create("a", "b", "c");
        cluster.b.down = true;

        long count = cluster.router.read(NAME, DEFAULT, true, context -> {
            long objects = ObjectReader.count(context);
            assertThat(context.missingShards()).containsExactly(1);
            return objects;
        });

        assertThat(count).isEqualTo(2);
        assertThatThrownBy(() -> count(DEFAULT)).hasMessageContaining("shard 1 of 'points' is unavailable");
    }

    @Test
    void anUnknownCollectionOrConsistencyIsRejected() {
        cluster.create("a");

        assertThatThrownBy(() -> cluster.router.read("other", DEFAULT, true, ObjectReader::count))
                .hasMessage("NOT_FOUND: there is no collection 'other'");
        assertThatThrownBy(() -> count(after(Consistency.UNRECOGNIZED, "", 0)))
                .isInstanceOf(InvalidInputException.class);
    }
}
