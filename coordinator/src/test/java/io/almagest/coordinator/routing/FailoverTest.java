package io.almagest.coordinator.routing;

import static io.almagest.coordinator.routing.FakeCluster.NAME;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.almagest.cluster.server.ErrorCode;
import io.almagest.coordinator.objects.ObjectReader;
import io.almagest.node.v1.ShardAt;
import io.almagest.v1.Consistency;
import io.almagest.v1.WriteToken;
import io.grpc.Context;
import io.grpc.Status;
import io.grpc.StatusRuntimeException;
import java.time.Duration;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;

/** Retries and giving up, seen through stale reads, which run no barrier. A test's first read starts at node a. */
@Timeout(60)
class FailoverTest {
    @RegisterExtension
    final FakeCluster cluster = new FakeCluster();

    private long count() {
        return cluster.router.read(
                NAME,
                new ReadConsistency(Consistency.CONSISTENCY_STALE, WriteToken.getDefaultInstance()),
                false,
                ObjectReader::count);
    }

    private void stopServing(FakeNode... nodes) {
        List.of(nodes).forEach(node -> node.notServing.add(0));
    }

    @ParameterizedTest
    @EnumSource(names = {"UNAVAILABLE", "UNKNOWN", "CANCELLED", "INTERNAL"})
    void aTransportFailureFailsOverWithoutBackoff(Status.Code code) {
        cluster.create("ab");
        cluster.a.nextFailures.add(code.toStatus().asRuntimeException());

        assertThat(count()).isEqualTo(1);
        assertThat(cluster.a.reads).hasSize(1);
        assertThat(cluster.b.reads).hasSize(1);
        assertThat(cluster.sleeps).isEmpty();
    }

    @ParameterizedTest
    @EnumSource(names = {"INVALID_INPUT", "OVERLOADED", "INTERNAL"})
    void aNodesOwnErrorIsNotRetried(ErrorCode error) {
        cluster.create("ab");
        cluster.a.nextFailures.add(error.because("no"));

        assertThatThrownBy(this::count)
                .isInstanceOfSatisfying(
                        StatusRuntimeException.class,
                        failure -> assertThat(error.isReasonOf(failure)).isTrue());
        assertThat(cluster.b.reads).isEmpty();
    }

    @Test
    void theCallersDeadlineOrCancellationEndsTheRead() {
        cluster.create("ab");
        cluster.a.nextFailures.add(Status.DEADLINE_EXCEEDED.asRuntimeException());
        assertThatThrownBy(this::count).hasMessage("DEADLINE_EXCEEDED");

        try (Context.CancellableContext call = Context.current().withCancellation()) {
            cluster.b.frozen = true;
            cluster.b.onCall = call::close;
            assertThatThrownBy(() -> call.run(this::count)).hasMessageStartingWith("CANCELLED");
        }
        assertThat(cluster.a.reads).hasSize(1);
    }

    @Test
    void anUnreachableNodeIsExcludedForAllItsShards() {
        cluster.create("ab", "ab");
        cluster.a.down = true;

        assertThat(count()).isEqualTo(2);
        assertThat(cluster.a.reads).extracting(ShardAt::getShard).containsExactly(0);
    }

    @Test
    void aNodeThatRefusesAShardIsExcludedOnlyForThatShard() {
        cluster.create("ab", "ab");
        stopServing(cluster.a);

        assertThat(count()).isEqualTo(2);
        assertThat(cluster.a.reads).extracting(ShardAt::getShard).containsExactly(0, 1);
    }

    @Test
    void aCallInFlightFailsOverWhenItsNodeStalls() {
        cluster.create("ab");
        cluster.a.frozen = true;
        cluster.a.onCall = cluster.router::pollNodes;

        assertThat(count()).isEqualTo(1);
        assertThat(cluster.b.reads).hasSize(1);
    }

    @Test
    void eachRoundTriesEveryReplicaOnceAndThenBacksOff() {
        cluster.create("abc");
        stopServing(cluster.a, cluster.b, cluster.c);
        cluster.onSleep = () -> cluster.a.notServing.removeIf(shard -> cluster.sleeps.size() == 2);

        assertThat(count()).isEqualTo(1);
        assertThat(cluster.sleeps).containsExactly(Duration.ofMillis(50), Duration.ofMillis(50));
        assertThat(List.of(cluster.a, cluster.b, cluster.c))
                .extracting(node -> node.reads.size())
                .containsExactly(3, 2, 2);
    }

    @Test
    void anUnreachableNodeIsTriedAgainInTheNextRound() {
        cluster.create("abc");
        cluster.a.nextFailures.add(Status.UNAVAILABLE.asRuntimeException());
        stopServing(cluster.b, cluster.c);

        assertThat(count()).isEqualTo(1);
        assertThat(cluster.sleeps).hasSize(1);
    }

    @ParameterizedTest
    @CsvSource({"abc, 10050", "a, 3050"})
    void itGivesUpAfterTheTimeoutWithANodesOwnReason(String replicas, long millis) {
        cluster.create(replicas);
        stopServing(cluster.a, cluster.b);
        cluster.c.down = true;

        assertThatThrownBy(this::count)
                .hasMessage("UNAVAILABLE: shard 0 of 'points' is unavailable: still loading")
                .isInstanceOfSatisfying(
                        StatusRuntimeException.class,
                        failure -> assertThat(ErrorCode.SHARD_UNAVAILABLE.isReasonOf(failure))
                                .isTrue());
        assertThat(cluster.elapsed()).hasMillis(millis);
    }

    @Test
    void itGivesUpAtOnceWithoutAReachableQuorum() {
        cluster.create("abc");
        stopServing(cluster.a);
        cluster.b.down = true;
        cluster.c.down = true;

        assertThatThrownBy(this::count).isInstanceOf(ShardsUnavailableException.class);
        assertThat(cluster.sleeps).isEmpty();
    }

    @Test
    void theErrorNamesEveryShardOfADeadNode() {
        cluster.create("a", "b", "a");
        cluster.a.down = true;

        assertThatThrownBy(this::count)
                .hasMessage("UNAVAILABLE: shards 0,2 of 'points' are unavailable: the node at a:1 does not answer");
    }

    @Test
    void aShardThatHasMovedIsFollowedWithoutBackoff() {
        cluster.create("a");
        cluster.a.down = true;
        cluster.publish("id-1", "b");

        assertThat(count()).isEqualTo(1);
        assertThat(cluster.sleeps).isEmpty();
    }

    @Test
    void aReadRestartsOnARecreatedCollection() {
        cluster.create("a");
        cluster.publish("id-2", "a", "b", "c");

        assertThat(count()).isEqualTo(3);
    }
}
