package io.almagest.coordinator.search;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.google.common.collect.Iterables;
import io.almagest.cluster.catalog.CollectionModels;
import io.almagest.cluster.server.Threads;
import io.almagest.coordinator.routing.FakeCluster;
import io.almagest.coordinator.routing.FakeNode;
import io.almagest.coordinator.routing.Route;
import io.almagest.index.DistanceParameters;
import io.almagest.index.Spaces;
import io.almagest.index.pivot.PivotSet;
import io.almagest.index.space.Datum;
import io.almagest.index.space.Space;
import io.almagest.model.Limits;
import io.almagest.node.v1.Ids;
import io.almagest.node.v1.SearchStep;
import io.almagest.node.v1.SharedRadius;
import io.almagest.v1.Hit;
import io.almagest.v1.KnnResponse;
import io.almagest.v1.PayloadValue;
import io.almagest.v1.SearchServiceGrpc;
import io.almagest.v1.Value;
import java.util.List;
import java.util.concurrent.Future;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

/** What a coordinator sends to the nodes, and when. */
class SearchProtocolTest extends SearchFixture {
    private static SharedRadius radius(int query, double radius) {
        return SharedRadius.newBuilder().setQuery(query).setRadius(radius).build();
    }

    private static List<SharedRadius> nextRadii(FakeNode node) {
        return node.nextStep().getRadii().getRadiiList();
    }

    private static Hit withPayload(Hit hit) {
        return hit.toBuilder()
                .putPayload("of", PayloadValue.newBuilder().setText(hit.getId()).build())
                .build();
    }

    @Test
    void aQueryIsOneMessageOnAStreamThatAllQueriesShare() {
        create("a", "b");

        for (int i = 0; i < 20; i++) {
            assertThat(blocking().knn(nearest(6).build()).getHitsList()).isEqualTo(hits(1, 2, 3, 4, 5, 6));
        }

        assertThat(b.searchStreams).hasSize(1);
        assertThat(b.searchSteps)
                .filteredOn(step -> !step.hasRadii())
                .hasSize(20)
                .allMatch(SearchStep::hasStart);
    }

    @Test
    void anEmptyBatchAsksNoNodeButNeedsItsCollection() {
        create("a");

        assertThat(blocking().knnBatch(nearestOfEach(0, 1).build()).getResultsList())
                .isEmpty();
        assertThat(blocking().rangeBatch(rangeOfEach(0).build())).isExhausted();
        assertThat(a.searchSteps).isEmpty();
        assertThatThrownBy(() -> blocking()
                        .knnBatch(nearestOfEach(0, 1).setCollection("other").build()))
                .hasMessageContaining("NOT_FOUND");
    }

    @Test
    void aBatchGoesInPartsThatAreLimitedInQueriesAndInHits() {
        create("a");

        assertThat(blocking().knnBatch(nearestOfEach(300, 3).build()).getResultsList())
                .hasSize(300);
        assertThat(blocking().knnBatch(nearestOfEach(4, 10_000).build()).getResultsList())
                .hasSize(4);

        assertThat(a.searchSteps)
                .extracting(step -> step.getStart().getQueriesCount())
                .containsExactly(256, 44, 3, 1);
    }

    @Test
    void aLoneQuerysRadiusGoesOnlyToANodeThatHasShownItIsSlow() {
        createHeld();
        Future<KnnResponse> answer = async().knn(nearest(2).build());
        SearchStep onA = a.nextStep();
        SearchStep onB = b.nextStep();

        a.respond(onA, response(ended(0, 3, 5)).setLast(true));
        b.respond(onB, response(found(0, 4)));

        assertThat(nextRadii(b)).containsExactly(radius(0, 4));
        b.respond(onB, response(ended(0, 2)).setLast(true));
        assertThat(Threads.await(answer).getHitsList()).isEqualTo(hits(2, 3));
        assertThat(a.searchSteps).isEmpty();
    }

    @Test
    void aBatchSharesARadiusForEachQuery() {
        createHeld();
        var unused = async().knnBatch(nearestOfEach(3, 2).build());
        SearchStep onA = a.nextStep();
        assertThat(b.nextStep().getStart().getSharesRadius()).isTrue();

        a.respond(onA, response(ended(0, 1, 3), found(1, 9), found(2, 5, 7)));

        assertThat(nextRadii(b)).containsExactly(radius(0, 3), radius(2, 7));
    }

    @Test
    void expensiveDistancesGoInRoundsThatWaitForEveryNode() {
        Space space = Spaces.BUILT_IN.create("levenshtein", DistanceParameters.NONE);
        cluster.model = new CollectionModels.Model(space, new PivotSet(space, 1, List.of(new Datum.Text("pivot"))));
        createHeld();
        var unused = async().knn(nearest(4)
                .setQuery(Value.newBuilder().setText("long ".repeat(400)))
                .build());
        SearchStep onA = a.nextStep();
        SearchStep onB = b.nextStep();
        assertThat(onA.getStart().getDistanceLimit()).isEqualTo(2);

        a.respond(onA, response(found(0, 5, 7).setEndsRound(true)));
        b.respond(onB, response(found(0, 6, 8).setEndsRound(true)));

        SharedRadius second = Iterables.getOnlyElement(nextRadii(a));
        assertThat(second.getRadius()).isEqualTo(8);
        assertThat(second.getDistanceLimit()).isGreaterThan(2);
        assertThat(nextRadii(b)).containsExactly(second);

        // A node that has finished is not waited for.
        a.respond(onA, response(found(0, 1).setEndsRound(true)));
        b.respond(onB, response(ended(0)).setLast(true));
        assertThat(Iterables.getOnlyElement(nextRadii(a)).getDistanceLimit()).isGreaterThan(second.getDistanceLimit());
    }

    @Test
    void payloadsAreFetchedOnlyForFinalHitsThatCameWithout() {
        createHeld();
        Route route = cluster.router.route(FakeCluster.NAME);
        int[] inShard1 = IntStream.range(10, 99)
                .filter(distance -> route.shardOf("at " + distance) == 1)
                .limit(2)
                .toArray();
        Future<KnnResponse> answer =
                async().knn(nearest(2).setIncludePayload(true).build());
        SearchStep onB = b.nextStep();
        Hit nearest = withPayload(hits(1).get(0));
        Hit second = withPayload(hits(inShard1).get(0));

        a.respond(a.nextStep(), response(ended(0, 1)).addPayloads(nearest).setLast(true));
        b.respond(onB, response(ended(0, inShard1)));

        assertThat(b.nextStep().getFetch().getIdsList()).containsExactly(second.getId());
        b.respond(
                onB, response().addPayloads(second.toBuilder().clearDistance()).setLast(true));
        assertThat(Threads.await(answer).getHitsList()).containsExactly(nearest, second);
    }

    @Test
    void aNodeWithNoFinalHitIsToldToReleaseItsSnapshot() {
        createHeld();
        Future<KnnResponse> answer =
                async().knn(nearest(1).setIncludePayload(true).build());
        Hit nearest = withPayload(hits(1).get(0));

        a.respond(a.nextStep(), response(ended(0, 1)).addPayloads(nearest).setLast(true));
        SearchStep onB = b.nextStep();
        b.respond(onB, response(ended(0, 2)));

        assertThat(b.nextStep())
                .isEqualTo(onB.toBuilder().setFetch(Ids.getDefaultInstance()).build());
        b.respond(onB, response().setLast(true));
        assertThat(Threads.await(answer).getHitsList()).containsExactly(nearest);
    }

    @Test
    void aCancelledCallIsCancelledOnEveryNode() {
        createHeld();
        Future<KnnResponse> answer = async().knn(nearest(1).build());
        a.nextStep();
        b.nextStep();

        answer.cancel(true);

        assertThat(List.of(a.nextStep(), b.nextStep())).allMatch(SearchStep::getCancel);
    }

    @Test
    void aSlowReaderGetsItsNodeNoCreditAndDelaysNoOtherSearch() throws Exception {
        create("a");
        a.holdsSearches = true;
        var slow = SearchServiceGrpc.newBlockingV2Stub(channel).range(range().build());
        SearchStep start = a.nextStep();
        for (int chunk = 0; chunk < 4; chunk++) {
            a.respond(
                    start,
                    response(found(0).addHits(Hit.newBuilder().setId(chunk + "x".repeat(Limits.SEARCH_CHUNK_BYTES)))));
        }
        a.holdsSearches = false;

        assertThat(blocking().knn(nearest(1).build()).getHitsList()).isEqualTo(hits(1));
        // The stub asks for one message ahead.
        assertThat(a.searchSteps).filteredOn(SearchStep::hasCredit).hasSize(1);

        a.searchSteps.clear();
        for (int chunk = 1; chunk < 4; chunk++) {
            slow.read();
            assertThat(a.nextStep().getCredit()).isGreaterThan(Limits.SEARCH_CHUNK_BYTES);
        }
    }
}
