package io.almagest.client;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowable;

import io.almagest.v1.CountResponse;
import io.almagest.v1.CreateResponse;
import io.almagest.v1.DataObject;
import io.almagest.v1.DeleteRequest;
import io.almagest.v1.DeleteResponse;
import io.almagest.v1.UpsertRequest;
import io.almagest.v1.UpsertResponse;
import io.grpc.CallOptions;
import io.grpc.Channel;
import io.grpc.ClientCall;
import io.grpc.ClientInterceptor;
import io.grpc.Metadata;
import io.grpc.MethodDescriptor;
import io.grpc.Status;
import java.io.IOException;
import java.net.ConnectException;
import java.time.Duration;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** The client's retries and failover, through its public API. */
@Timeout(60)
class CoordinatorPoolTest {
    private static final CountResponse SEVEN =
            CountResponse.newBuilder().setCount(7).build();
    private static final List<DataObject> OBJECTS = List.of(Data.object("x", Data.vector(1)));

    @RegisterExtension
    final FakeCoordinators coordinators = new FakeCoordinators();

    private RemoteCollection through(String addresses) {
        return coordinators.connect(addresses).collection("points");
    }

    @Test
    void aReadFailsOverAndLaterCallsStayWithTheCoordinatorThatAnswered() {
        RemoteCollection points = through("a,b,c");
        coordinators.thenFail(1, Status.UNAVAILABLE).thenReply(SEVEN);
        coordinators.thenReply(SEVEN);

        assertThat(points.count()).isEqualTo(7);
        assertThat(points.count()).isEqualTo(7);
        assertThat(coordinators.called()).isEqualTo("abb");
        assertThat(coordinators.sleepMillis).isEmpty();
    }

    @Test
    void aReadTriesEachUnavailableCoordinatorOnceAndThrowsTheLastError() {
        coordinators.thenFail(2, Status.UNAVAILABLE).thenFail(9, Status.UNAVAILABLE.withDescription("shard 3"));

        assertThatThrownBy(through("a,b,c")::count).hasMessage("UNAVAILABLE: shard 3");
        assertThat(coordinators.called()).isEqualTo("abc");
    }

    @Test
    void aShedReadBacksOffExponentiallyAndGivesUp() {
        coordinators.thenFail(9, Status.RESOURCE_EXHAUSTED);

        assertThatThrownBy(through("a")::count).hasMessage("RESOURCE_EXHAUSTED");
        assertThat(coordinators.called()).isEqualTo("aaaaa");
        assertThat(coordinators.sleepMillis).containsExactly(250L, 500L, 1000L, 2000L);
    }

    @Test
    void aShedCallBacksOffBeforeEveryRetryHoweverManyCoordinatorsThereAre() {
        RemoteCollection points = through("a,b,c");
        coordinators.thenFail(99, Status.RESOURCE_EXHAUSTED);

        assertThatThrownBy(points::count).hasMessage("RESOURCE_EXHAUSTED");
        assertThatThrownBy(() -> points.upsert(OBJECTS)).hasMessage("RESOURCE_EXHAUSTED");

        assertThat(coordinators.called()).isEqualTo("a".repeat(10));
        assertThat(coordinators.sleepMillis).containsExactly(250L, 500L, 1000L, 2000L, 250L, 500L, 1000L, 2000L);
    }

    @Test
    void aReadThatWasShedStillFailsOver() {
        coordinators
                .thenFail(2, Status.RESOURCE_EXHAUSTED)
                .thenFail(1, Status.UNAVAILABLE)
                .thenReply(SEVEN);

        assertThat(through("a,b").count()).isEqualTo(7);

        assertThat(coordinators.called()).isEqualTo("aaab");
        assertThat(coordinators.sleepMillis).containsExactly(250L, 500L);
    }

    @Test
    void aWriteGoesRoundTheCoordinatorsFiveTimes() {
        coordinators.thenFail(99, Status.UNAVAILABLE);

        assertThatThrownBy(() -> through("a,b").upsert(OBJECTS)).hasMessage("UNAVAILABLE");
        assertThat(coordinators.called()).isEqualTo("ab".repeat(5));
        assertThat(coordinators.sleepMillis).containsExactly(250L, 500L, 1000L, 2000L);
    }

    @Test
    void aRetriedUpsertKeepsItsRequestIdAndTheNextHasAnother() {
        RemoteCollection points = through("a,b");
        coordinators
                .thenFail(1, Status.UNAVAILABLE)
                .thenFail(1, Status.RESOURCE_EXHAUSTED)
                .thenReply(UpsertResponse.getDefaultInstance());
        coordinators.thenReply(UpsertResponse.getDefaultInstance());

        points.upsert(OBJECTS);
        points.upsert(OBJECTS);

        List<String> ids = coordinators.calls.stream()
                .map(call -> ((UpsertRequest) call.request()).getRequestId())
                .toList();
        assertThat(ids).hasSize(4).doesNotContain("");
        assertThat(ids.subList(0, 3)).containsOnly(ids.get(0)).doesNotContain(ids.get(3));
    }

    @Test
    void aDeleteWhoseConnectionBreaksIsRetriedWithItsRequestId() {
        coordinators
                .thenFail(1, Status.UNKNOWN.withCause(new IOException("connection reset")))
                .thenReply(DeleteResponse.newBuilder().setDeleted(1).build());

        assertThat(through("a,b").delete(List.of("x"))).isEqualTo(1);
        DeleteRequest first = (DeleteRequest) coordinators.calls.get(0).request();
        assertThat(first.getRequestId()).isNotEmpty();
        assertThat(coordinators.calls.get(1)).isEqualTo(new FakeCoordinators.Call("b", first));
    }

    @ParameterizedTest
    @EnumSource(
            mode = EnumSource.Mode.EXCLUDE,
            names = {"OK", "UNAVAILABLE", "RESOURCE_EXHAUSTED", "DEADLINE_EXCEEDED"})
    void anyOtherErrorIsThrownWithItsTrailersAndNoRetry(Status.Code code) {
        RemoteCollection points = through("a,b");
        Metadata.Key<String> key = Metadata.Key.of("detail", Metadata.ASCII_STRING_MARSHALLER);
        Metadata trailers = new Metadata();
        trailers.put(key, "objects[0]");
        coordinators
                .then(replies -> replies.onError(code.toStatus().asRuntimeException(trailers)))
                .thenFail(1, code.toStatus());

        assertThatThrownBy(() -> points.upsert(OBJECTS))
                .hasMessage(code.name())
                .matches(failure -> "objects[0]"
                        .equals(Status.trailersFromThrowable(failure).get(key)));
        assertThatThrownBy(points::count).hasMessage(code.name());
        assertThat(coordinators.called()).isEqualTo("aa");
    }

    @Test
    void aCreateOrDropThatMayHaveArrivedIsNotRetried() {
        Almagest client = coordinators.connect("a,b");
        coordinators.thenFail(9, Status.UNAVAILABLE);

        assertThatThrownBy(() -> client.create("points", "euclidean")).hasMessage("UNAVAILABLE");
        assertThatThrownBy(client.collection("points")::drop).hasMessage("UNAVAILABLE");
        assertThat(coordinators.called()).isEqualTo("ab");
    }

    @Test
    void aCreateThatCouldNotConnectFailsOver() {
        coordinators
                .thenFail(1, Status.UNAVAILABLE.withCause(new ConnectException()))
                .thenReply(CreateResponse.getDefaultInstance());

        coordinators.connect("a,b").create("points", "euclidean");

        assertThat(coordinators.called()).isEqualTo("ab");
    }

    @Test
    void aFrozenCoordinatorIsSkippedAfterThreeSeconds() {
        coordinators.thenReply(CreateResponse.getDefaultInstance());

        coordinators.connect(FakeCoordinators.FROZEN + ",b").create("points", "euclidean");

        assertThat(coordinators.called()).isEqualTo("b");
        assertThat(coordinators.now.toSeconds()).isEqualTo(3);
    }

    @Test
    void oneDeadlineCoversAllAttempts() {
        for (int attempt = 0; attempt < 9; attempt++) {
            coordinators.then(replies -> {
                coordinators.now = coordinators.now.plusMinutes(25);
                replies.onError(Status.UNAVAILABLE.asRuntimeException());
            });
        }

        assertThatThrownBy(() -> through("a,b").withTimeout(Duration.ofHours(1)).upsert(OBJECTS))
                .hasMessageStartingWith("DEADLINE_EXCEEDED");
        assertThat(coordinators.called()).isEqualTo("aba");
    }

    @Test
    void aBackoffEndsAtTheDeadline() {
        coordinators.then(replies -> {
            coordinators.now = coordinators.now.plus(Duration.ofHours(1).minusMillis(100));
            replies.onError(Status.RESOURCE_EXHAUSTED.asRuntimeException());
        });

        assertThatThrownBy(through("a").withTimeout(Duration.ofHours(1))::count)
                .hasMessageStartingWith("DEADLINE_EXCEEDED");
        assertThat(coordinators.sleepMillis).containsExactly(101L);
    }

    @Test
    void aTimeoutIsNotRetriedButTheNextCallGoesElsewhere() {
        RemoteCollection points = through("a,b");
        coordinators.thenFail(1, Status.DEADLINE_EXCEEDED).thenReply(SEVEN);

        assertThatThrownBy(points::count).hasMessageStartingWith("DEADLINE_EXCEEDED");
        assertThat(points.count()).isEqualTo(7);
        assertThat(coordinators.called()).isEqualTo("ab");
    }

    @Test
    void anInterruptEndsTheRetriesAndStaysSet() {
        coordinators.then(replies -> {
            replies.onError(Status.UNAVAILABLE.asRuntimeException());
            Thread.currentThread().interrupt();
        });

        Throwable failure = catchThrowable(() -> through("a").upsert(OBJECTS));

        assertThat(Thread.interrupted()).isTrue();
        assertThat(failure).hasMessage("CANCELLED: the thread was interrupted");
        assertThat(coordinators.called()).isEqualTo("a");
    }

    @Test
    void aCustomizerCanInterceptTheCalls() {
        ClientInterceptor refuse = new ClientInterceptor() {
            @Override
            public <Q, R> ClientCall<Q, R> interceptCall(
                    MethodDescriptor<Q, R> method, CallOptions options, Channel next) {
                throw Status.ABORTED.withDescription(method.getBareMethodName()).asRuntimeException();
            }
        };

        try (Almagest client = Almagest.connect("127.0.0.1:1", null, channel -> channel.intercept(refuse))) {
            assertThatThrownBy(client::list).hasMessage("ABORTED: List");
        }
    }
}
