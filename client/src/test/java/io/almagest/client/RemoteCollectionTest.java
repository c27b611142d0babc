package io.almagest.client;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.google.common.collect.Iterables;
import io.almagest.v1.Consistency;
import io.almagest.v1.CountRequest;
import io.almagest.v1.CountResponse;
import io.almagest.v1.DeleteResponse;
import io.almagest.v1.Hit;
import io.almagest.v1.KnnRequest;
import io.almagest.v1.KnnResponse;
import io.almagest.v1.RangeBatchRequest;
import io.almagest.v1.RangeBatchResponse;
import io.almagest.v1.RangePart;
import io.almagest.v1.RangeRequest;
import io.almagest.v1.RangeResponse;
import io.almagest.v1.UpsertResponse;
import io.almagest.v1.WriteToken;
import io.grpc.Status;
import io.grpc.stub.ServerCallStreamObserver;
import io.grpc.stub.StreamObserver;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicBoolean;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.extension.RegisterExtension;

/** Range streams and write tokens across a failover. */
@Timeout(60)
class RemoteCollectionTest {
    private static final RangeResponse SUMMARY =
            RangeResponse.newBuilder().setExact(true).build();

    @RegisterExtension
    final FakeCoordinators coordinators = new FakeCoordinators();

    private final RemoteCollection points = coordinators.connect("a,b").collection("points");
    private final List<String> received = new ArrayList<>();

    private static RangeResponse hit(String id) {
        return RangeResponse.newBuilder().addHits(Hit.newBuilder().setId(id)).build();
    }

    private static void failAfterOneHit(StreamObserver<Object> replies) {
        replies.onNext(hit("x"));
        replies.onError(Status.UNAVAILABLE.asRuntimeException());
    }

    private RangeResponse stream() {
        return points.range(RangeRequest.getDefaultInstance(), hit -> received.add(hit.getId()));
    }

    @Test
    void aStreamFailsOverBeforeItsFirstReply() {
        coordinators.thenFail(1, Status.UNAVAILABLE).thenReply(hit("x"), hit("y"), SUMMARY);

        assertThat(stream()).isEqualTo(SUMMARY);
        assertThat(received).containsExactly("x", "y");
        assertThat(coordinators.called()).isEqualTo("ab");
    }

    @Test
    void aStreamThatHasDeliveredAHitIsNotRetried() {
        coordinators.then(RemoteCollectionTest::failAfterOneHit).thenReply(hit("x"), SUMMARY);

        assertThatThrownBy(this::stream).hasMessage("UNAVAILABLE");
        assertThat(received).containsExactly("x");
        assertThat(coordinators.called()).isEqualTo("a");
    }

    @Test
    void aCollectedRangeRestartsWithoutRepeatingAHit() {
        coordinators.then(RemoteCollectionTest::failAfterOneHit).thenReply(hit("x"), hit("y"), SUMMARY);

        assertThat(points.range(Data.vector(0), 1)).extracting(Hit::getId).containsExactly("x", "y");
    }

    @Test
    void aReceiverThatThrowsCancelsTheSearch() {
        AtomicBoolean cancelled = new AtomicBoolean();
        coordinators.then(replies -> {
            ((ServerCallStreamObserver<Object>) replies).setOnCancelHandler(() -> cancelled.set(true));
            replies.onNext(hit("x"));
        });

        assertThatThrownBy(() -> points.range(RangeRequest.getDefaultInstance(), hit -> {
                    throw new IllegalStateException("enough");
                }))
                .hasMessage("enough");
        assertThat(cancelled).isTrue();
    }

    private static RangePart part(int query, RangeResponse response) {
        return RangePart.newBuilder()
                .setQuery(query)
                .setResponse(response)
                .setLast(response.equals(SUMMARY))
                .build();
    }

    private static RangeBatchResponse reply(RangePart... parts) {
        return RangeBatchResponse.newBuilder().addAllParts(List.of(parts)).build();
    }

    @Test
    void aBatchOfRangesFailsOverBeforeItsFirstReplyAndCarriesTheToken() {
        write(token("id-1", Map.of(0, 5L)));
        coordinators
                .thenFail(1, Status.UNAVAILABLE)
                .thenReply(reply(part(1, hit("x")), part(0, SUMMARY)), reply(part(1, SUMMARY)));
        List<RangePart> parts = new ArrayList<>();

        points.rangeBatch(RangeBatchRequest.getDefaultInstance(), parts::add);

        assertThat(parts).containsExactly(part(1, hit("x")), part(0, SUMMARY), part(1, SUMMARY));
        assertThat(Iterables.getLast(coordinators.calls))
                .isEqualTo(new FakeCoordinators.Call(
                        "b",
                        RangeBatchRequest.newBuilder()
                                .setCollection("points")
                                .setAfter(points.token())
                                .build()));
    }

    @Test
    void aBatchOfRangesThatHasDeliveredAPartIsNotRetried() {
        coordinators.then(replies -> {
            replies.onNext(reply(part(0, hit("x"))));
            replies.onError(Status.UNAVAILABLE.asRuntimeException());
        });
        List<RangePart> parts = new ArrayList<>();

        assertThatThrownBy(() -> points.rangeBatch(RangeBatchRequest.getDefaultInstance(), parts::add))
                .hasMessage("UNAVAILABLE");

        assertThat(parts).containsExactly(part(0, hit("x")));
        assertThat(coordinators.called()).isEqualTo("a");
    }

    @Test
    void aReceiverThatThrowsCancelsABatchOfRanges() {
        AtomicBoolean cancelled = new AtomicBoolean();
        coordinators.then(replies -> {
            ((ServerCallStreamObserver<Object>) replies).setOnCancelHandler(() -> cancelled.set(true));
            replies.onNext(reply(part(0, hit("x"))));
        });

        assertThatThrownBy(() -> points.rangeBatch(RangeBatchRequest.getDefaultInstance(), part -> {
                    throw new IllegalStateException("enough");
                }))
                .hasMessage("enough");

        assertThat(cancelled).isTrue();
    }

    private static WriteToken token(String collectionId, Map<Integer, Long> positions) {
        return WriteToken.newBuilder()
                .setCollectionId(collectionId)
                .putAllPositions(positions)
                .build();
    }

    private void write(WriteToken token) {
        coordinators.thenReply(UpsertResponse.newBuilder().setToken(token).build());
        points.upsert(List.of());
    }

    private WriteToken lastTokenSent() {
        return ((CountRequest)
                        coordinators.calls.get(coordinators.calls.size() - 1).request())
                .getAfter();
    }

    @Test
    void aReadThroughAnotherCoordinatorCarriesTheMergedTokenUnlessItIsStale() {
        write(token("id-1", Map.of(0, 5L, 1, 9L)));
        coordinators.thenReply(DeleteResponse.newBuilder()
                .setToken(token("id-1", Map.of(1, 4L, 2, 7L)))
                .build());
        points.delete(List.of("x"));

        coordinators.thenFail(1, Status.UNAVAILABLE).thenReply(CountResponse.getDefaultInstance());
        points.count();
        assertThat(lastTokenSent()).isEqualTo(token("id-1", Map.of(0, 5L, 1, 9L, 2, 7L)));

        coordinators.thenReply(CountResponse.getDefaultInstance());
        points.withConsistency(Consistency.CONSISTENCY_STALE).count();
        assertThat(lastTokenSent()).isEqualTo(WriteToken.getDefaultInstance());
    }

    @Test
    void aRecreatedCollectionsTokenReplacesTheOldOne() {
        write(token("id-1", Map.of(0, 500L)));
        write(token("id-2", Map.of(0, 1L)));

        assertThat(points.token()).isEqualTo(token("id-2", Map.of(0, 1L)));
    }

    private KnnRequest knnSentAfter(RemoteCollection collection, WriteToken after) {
        coordinators.thenReply(KnnResponse.getDefaultInstance());
        collection.knn(KnnRequest.newBuilder().setAfter(after).build());
        return (KnnRequest) Iterables.getLast(coordinators.calls).request();
    }

    @Test
    void aRequestsTokenIsMergedWithTheClients() {
        write(token("id-1", Map.of(0, 5L)));

        assertThat(knnSentAfter(points, token("id-1", Map.of(1, 3L))))
                .returns(token("id-1", Map.of(0, 5L, 1, 3L)), KnnRequest::getAfter)
                .returns(Consistency.CONSISTENCY_UNSPECIFIED, KnnRequest::getConsistency);
    }

    @Test
    void aRequestWithADroppedCollectionsTokenIsReadStronglyUnlessItIsStale() {
        WriteToken dropped = token("id-1", Map.of(0, 500L));
        write(token("id-2", Map.of(0, 1L)));

        assertThat(knnSentAfter(points, dropped).getConsistency()).isEqualTo(Consistency.CONSISTENCY_STRONG);
        assertThat(knnSentAfter(points.withConsistency(Consistency.CONSISTENCY_STALE), dropped))
                .returns(dropped, KnnRequest::getAfter)
                .returns(Consistency.CONSISTENCY_STALE, KnnRequest::getConsistency);
        assertThat(points.token()).isEqualTo(token("id-2", Map.of(0, 1L)));
    }
}
