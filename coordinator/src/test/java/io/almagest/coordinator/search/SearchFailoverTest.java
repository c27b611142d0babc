package io.almagest.coordinator.search;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowableOfType;
import static org.assertj.core.api.Assertions.tuple;

import com.google.common.collect.Iterables;
import com.google.common.collect.Lists;
import com.google.common.collect.Streams;
import io.almagest.cluster.server.ErrorCode;
import io.almagest.cluster.server.EventLoops;
import io.almagest.cluster.server.Threads;
import io.almagest.coordinator.routing.FakeCluster;
import io.almagest.coordinator.routing.FakeNode;
import io.almagest.coordinator.routing.ReadConsistency;
import io.almagest.coordinator.routing.ReadContext;
import io.almagest.coordinator.routing.SearchStream;
import io.almagest.node.v1.SearchReply;
import io.almagest.node.v1.SearchStart;
import io.almagest.node.v1.SearchStep;
import io.almagest.v1.KnnBatchResponse;
import io.almagest.v1.KnnResponse;
import io.almagest.v1.RangeBatchRequest;
import io.almagest.v1.RangePart;
import io.almagest.v1.RangeResponse;
import io.almagest.v1.SearchServiceGrpc;
import io.grpc.Status;
import io.grpc.StatusRuntimeException;
import io.grpc.protobuf.StatusProto;
import java.util.List;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.Future;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

/** Searches whose replicas fail part of the way through. */
class SearchFailoverTest extends SearchFixture {
    private void failOnceInMidStream(FakeNode node) {
        node.nextFailures.add(Status.UNAVAILABLE.asRuntimeException());
    }

    private List<RangePart> parts(RangeBatchRequest.Builder request) {
        return Streams.stream(blocking().rangeBatch(request.build()))
                .flatMap(reply -> reply.getPartsList().stream())
                .toList();
    }

    @Test
    void aKnnIsExactAfterAReplicaFailsInMidStream() {
        create("ab", "ab");
        failOnceInMidStream(a);

        KnnResponse response = blocking().knn(nearest(3).build());

        assertThat(a.nextFailures).isEmpty();
        assertThat(response.getHitsList()).isEqualTo(hits(1, 2, 3));
        assertThat(response.getExact()).isTrue();
    }

    @Test
    void aStreamThatClosedIsReplaced() {
        create("a");
        failOnceInMidStream(a);
        assertThatThrownBy(() -> blocking().knn(nearest(3).build())).hasMessageContainingAll("UNAVAILABLE", "shard 0");

        assertThat(blocking().knn(nearest(3).build()).getHitsList()).isEqualTo(hits(1, 3, 5));
        assertThat(a.searchStreams).hasSize(2);
    }

    @Test
    void aSearchFailsOnAChannelThatWasShutDownBeforeItsFirstCall() {
        create("a");
        ReadContext.NodeAssignment assignment = cluster.router
                .read(FakeCluster.NAME, ReadConsistency.DEFAULT, false, ReadContext::assignReplicas)
                .get(0);
        assignment.node().close();
        BlockingQueue<Object> outcomes = new LinkedBlockingQueue<>();
        SearchStream.Listener listener = new SearchStream.Listener() {
            @Override
            public void onReply(SearchReply response) {
                outcomes.add(response);
            }

            @Override
            public void onFailure(StatusRuntimeException failure) {
                outcomes.add(failure.getStatus().getCode());
            }
        };

        for (int loop = 0; loop < EventLoops.COUNT; loop++) {
            EventLoops.executor(loop)
                    .execute(() -> assignment.searchStream().start(SearchStart.getDefaultInstance(), listener));
            assertThat(Threads.take(outcomes)).isEqualTo(Status.Code.UNAVAILABLE);
        }
    }

    @Test
    void aSearchLeavesANodeThatStalls() {
        create("ab", "ab");
        a.holdsSearches = true;
        Future<KnnResponse> response = async().knn(nearest(3).build());
        a.nextStep();

        a.frozen = true;
        cluster.poll();

        assertThat(Threads.await(response).getHitsList()).isEqualTo(hits(1, 2, 3));
    }

    @Test
    void aSearchWaitsForAStalledNodeThatHasTheOnlyReplica() {
        create("a");
        a.holdsSearches = true;
        Future<KnnResponse> response = async().knn(nearest(1).build());
        SearchStep start = a.nextStep();

        a.frozen = true;
        cluster.poll();
        a.respond(start, response(ended(0, 7)).setLast(true));

        assertThat(Threads.await(response).getHitsList()).isEqualTo(hits(7));
    }

    @Test
    void aPartialKnnNamesItsMissingShardAndIsNotExact() {
        create("a", "b");
        b.notServing.add(1);

        KnnResponse response = blocking().knn(nearest(3).setAllowPartial(true).build());

        assertThat(response.getHitsList()).isEqualTo(hits(1, 3, 5));
        assertThat(response.getMissingShardsList()).containsExactly(1);
        assertThat(response.getExact()).isFalse();
    }

    @Test
    void aPartialSearchWithNoShardLeftStillAnswersEveryQuery() {
        create("a");
        a.notServing.add(0);

        assertThat(blocking()
                        .knnBatch(nearestOfEach(300, 3).setAllowPartial(true).build())
                        .getResultsList())
                .hasSize(300)
                .allMatch(answer -> answer.getHitsCount() == 0
                        && answer.getMissingShardsList().equals(List.of(0)));
        assertThat(parts(rangeOfEach(300).setAllowPartial(true)))
                .hasSize(300)
                .allMatch(part -> part.getLast() && !part.getResponse().getExact());
    }

    @Test
    void aSearchAdvancesTheWatermark() {
        create("a");
        a.position = 12;
        blocking().knn(nearest(3).build());
        a.searchSteps.clear();

        blocking().knn(nearest(3).build());

        assertThat(a.nextStep().getStart().getShards(0).getPosition()).isEqualTo(12);
    }

    @Test
    void aRangeThatFailsOverRepeatsNoHit() {
        create("ab", "ab");
        failOnceInMidStream(a);

        List<RangeResponse> replies = Lists.newArrayList(blocking().range(range().build()));

        assertThat(a.nextFailures).isEmpty();
        assertThat(replies.stream().flatMap(reply -> reply.getHitsList().stream()))
                .containsExactlyInAnyOrderElementsOf(hits(1, 2, 3, 4, 5, 6));
        assertThat(Iterables.getLast(replies).getCount()).isEqualTo(6);
    }

    @Test
    void aBatchOfRangesThatFailsOverRepeatsNoHitAndEndsItsQueriesInOrder() {
        create("ab", "ab");
        failOnceInMidStream(a);

        List<RangePart> parts = parts(rangeOfEach(300));

        assertThat(a.nextFailures).isEmpty();
        assertThat(parts.stream().filter(RangePart::getLast).map(RangePart::getQuery))
                .isEqualTo(IntStream.range(0, 300).boxed().toList());
        parts.stream()
                .collect(Collectors.groupingBy(RangePart::getQuery))
                .values()
                .forEach(answer -> {
                    assertThat(answer.stream().flatMap(part -> part.getResponse().getHitsList().stream()))
                            .containsExactlyInAnyOrderElementsOf(hits(1, 2, 3, 4, 5, 6));
                    assertThat(Iterables.getLast(answer).getResponse().getCount())
                            .isEqualTo(6);
                });
    }

    @Test
    void aBatchOfRangesAsksAgainOnlyForTheQueriesThatHadNotEnded() throws Exception {
        create("a");
        a.holdsSearches = true;
        var stream = SearchServiceGrpc.newBlockingV2Stub(channel)
                .rangeBatch(rangeOfEach(3).build());
        SearchStep first = a.nextStep();
        a.respond(first, response(ended(0, 1), found(1, 2), ended(2, 3)));
        assertThat(stream.read().getPartsList())
                .extracting(RangePart::getQuery, RangePart::getLast)
                .containsExactly(tuple(0, false), tuple(1, false), tuple(2, false), tuple(0, true));

        a.respond(first, failure(ErrorCode.SHARD_UNAVAILABLE.because("it has moved")));
        SearchStep second = a.nextStep();
        a.respond(second, response(ended(0, 2, 4), ended(1, 3)).setLast(true));

        assertThat(second.getStart().getQueriesCount()).isEqualTo(2);
        assertThat(stream.read().getPartsList())
                .extracting(
                        RangePart::getQuery,
                        part -> part.getResponse().getHitsList(),
                        part -> part.getResponse().getCount())
                .containsExactly(tuple(1, hits(4), 0L), tuple(1, List.of(), 2L), tuple(2, List.of(), 1L));
    }

    @Test
    void aBatchDoesNotGoOnInACollectionThatHasReplacedItsOwn() {
        create("a");
        a.holdsSearches = true;
        Future<?> batch = async().knnBatch(nearestOfEach(257, 1).build());
        answerAll(a.nextStep());
        SearchStep second = a.nextStep();

        cluster.publish("id-2", "a");
        a.holdsSearches = false;
        a.respond(second, failure(ErrorCode.SHARD_UNAVAILABLE.because("it is gone")));

        assertThatThrownBy(() -> Threads.await(batch)).hasMessageContainingAll("NOT_FOUND", "created again");
    }

    @Test
    void eachSubBatchHasTheWholeTimeForRetries() {
        create("a");
        a.holdsSearches = true;
        Future<KnnBatchResponse> batch = async().knnBatch(nearestOfEach(257, 1).build());

        for (int subBatch = 0; subBatch < 2; subBatch++) {
            // Each backoff takes 50 ms, and a shard with one replica is given up after 3 s.
            for (int refusal = 0; refusal < 40; refusal++) {
                a.respond(a.nextStep(), failure(ErrorCode.SHARD_UNAVAILABLE.because("not yet")));
            }
            answerAll(a.nextStep());
        }

        assertThat(Threads.await(batch).getResultsCount()).isEqualTo(257);
    }

    private void answerAll(SearchStep start) {
        SearchReply.Builder reply = SearchReply.newBuilder().setLast(true);
        IntStream.range(0, start.getStart().getQueriesCount()).forEach(query -> reply.addReports(ended(query, 1)));
        a.respond(start, reply);
    }

    @Test
    void aNodeThatShedsASearchEndsItOnTheOthersAndKeepsItsStream() {
        createHeld();
        Future<KnnResponse> response = async().knn(nearest(1).build());
        SearchStep onB = b.nextStep();

        a.respond(a.nextStep(), failure(ErrorCode.OVERLOADED.because("busy")));

        assertThat(ErrorCode.OVERLOADED.isReasonOf(
                        catchThrowableOfType(StatusRuntimeException.class, () -> Threads.await(response))))
                .isTrue();
        assertThat(b.nextStep()).isEqualTo(onB.toBuilder().setCancel(true).build());
        a.holdsSearches = false;
        b.holdsSearches = false;
        assertThat(blocking().knn(nearest(1).build()).getHitsList()).isEqualTo(hits(1));
        assertThat(a.searchStreams).hasSize(1);
    }

    private static SearchReply.Builder failure(StatusRuntimeException failure) {
        return SearchReply.newBuilder()
                .setLast(true)
                .setFailure(StatusProto.fromThrowable(failure).toByteString());
    }
}
