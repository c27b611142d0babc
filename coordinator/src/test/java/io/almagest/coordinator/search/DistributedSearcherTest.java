package io.almagest.coordinator.search;

import static io.almagest.coordinator.routing.FakeCluster.NAME;
import static org.assertj.core.api.Assertions.assertThat;

import io.almagest.coordinator.routing.FakeCluster;
import io.almagest.coordinator.routing.FakeNode;
import io.almagest.coordinator.routing.ReadConsistency;
import io.almagest.coordinator.routing.ReadContext;
import io.almagest.model.search.SearchSpec;
import io.almagest.v1.Hit;
import io.almagest.v1.KnnRequest;
import io.almagest.v1.KnnResponse;
import io.almagest.v1.RangeRequest;
import io.almagest.v1.RangeResponse;
import io.almagest.v1.Value;
import io.almagest.v1.Vector;
import io.grpc.Status;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.extension.RegisterExtension;

/** Searches whose replicas fail part of the way through. */
@Timeout(60)
class DistributedSearcherTest {
    private static final Value QUERY =
            Value.newBuilder().setVector(Vector.newBuilder().addValues(0)).build();

    @RegisterExtension
    final FakeCluster cluster = new FakeCluster();

    /** Shard 0 has the odd distances and shard 1 the even. A barrier runs here, so that only searches meet failures. */
    private void create(String... shards) {
        cluster.create(shards);
        for (FakeNode node : List.of(cluster.a, cluster.b, cluster.c)) {
            node.hits.putAll(Map.of(0, hits(1, 3, 5), 1, hits(2, 4, 6)));
        }
        cluster.router.read(NAME, ReadConsistency.DEFAULT, false, ReadContext::assignReplicas);
    }

    private static List<Hit> hits(int... distances) {
        return IntStream.of(distances)
                .mapToObj(distance -> Hit.newBuilder()
                        .setId("at " + distance)
                        .setDistance(distance)
                        .build())
                .toList();
    }

    private KnnResponse nearestThree(boolean allowPartial) {
        SearchSpec spec = SearchSpec.of(KnnRequest.newBuilder().setK(3).build());
        return cluster.router.read(
                NAME,
                ReadConsistency.DEFAULT,
                allowPartial,
                context -> DistributedSearcher.knn(new PreparedQuery(context, QUERY, spec)));
    }

    @Test
    void aKnnIsExactAfterAReplicaFailsInMidStream() {
        create("ab", "ab");
        cluster.a.nextFailures.add(Status.UNAVAILABLE.asRuntimeException());

        KnnResponse response = nearestThree(false);

        assertThat(cluster.a.nextFailures).isEmpty();
        assertThat(response.getHitsList()).isEqualTo(hits(1, 2, 3));
        assertThat(response.getExact()).isTrue();
    }

    @Test
    void aPartialKnnNamesItsMissingShardAndIsNotExact() {
        create("a", "b");
        cluster.b.notServing.add(1);

        KnnResponse response = nearestThree(true);

        assertThat(response.getHitsList()).isEqualTo(hits(1, 3, 5));
        assertThat(response.getMissingShardsList()).containsExactly(1);
        assertThat(response.getExact()).isFalse();
    }

    @Test
    void aSearchAdvancesTheWatermark() {
        create("a");
        cluster.a.position = 12;
        nearestThree(false);

        long required = cluster.router.read(
                NAME,
                ReadConsistency.DEFAULT,
                false,
                context -> context.requiredPosition(0).getPosition());

        assertThat(required).isEqualTo(12);
    }

    @Test
    void aRangeThatFailsOverRepeatsNoHit() {
        create("ab", "ab");
        cluster.a.nextFailures.add(Status.UNAVAILABLE.asRuntimeException());
        SearchSpec spec = SearchSpec.of(RangeRequest.newBuilder().setRadius(10).build());
        List<RangeResponse> replies = new ArrayList<>();

        try (HitDeduplicator deduplicator = new HitDeduplicator()) {
            cluster.router.read(NAME, ReadConsistency.DEFAULT, false, context -> {
                DistributedSearcher.range(new PreparedQuery(context, QUERY, spec), deduplicator, replies::add);
                return replies;
            });
        }

        assertThat(cluster.a.nextFailures).isEmpty();
        assertThat(replies.stream().flatMap(reply -> reply.getHitsList().stream()))
                .containsExactlyInAnyOrderElementsOf(hits(1, 2, 3, 4, 5, 6));
        assertThat(replies.get(replies.size() - 1).getCount()).isEqualTo(6);
    }
}
