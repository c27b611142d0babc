package io.almagest.cluster.warmup;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.common.util.concurrent.Futures;
import com.google.common.util.concurrent.SettableFuture;
import io.almagest.cluster.security.Security;
import io.almagest.cluster.server.Channels;
import io.grpc.Channel;
import io.grpc.ManagedChannel;
import io.grpc.Status;
import io.grpc.StatusRuntimeException;
import io.grpc.health.v1.HealthCheckRequest;
import io.grpc.health.v1.HealthGrpc;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicBoolean;
import org.junit.jupiter.api.Test;

class WarmUpTest {
    private static final Duration LONG = Duration.ofMinutes(1);

    @Test
    void aSearchThatHangsEndsWithTheTimeLimit() {
        AtomicBoolean returned = new AtomicBoolean();

        WarmUp.run(Duration.ofMillis(50), 20, warmUp -> {
            warmUp.repeat(number -> SettableFuture.create());
            returned.set(true);
        });

        assertThat(returned).isTrue();
    }

    @Test
    void aFailureClosesItsResourcesAndDoesNotStopTheServer() {
        AtomicBoolean closed = new AtomicBoolean();

        int searches = WarmUp.run(LONG, 20, warmUp -> {
            warmUp.add(() -> closed.set(true));
            warmUp.repeat(number -> Futures.immediateFailedFuture(new IllegalStateException("on purpose")));
        });

        assertThat(searches).isZero();
        assertThat(closed).isTrue();
    }

    @Test
    void itsServerAnswersOnlyItsOwnChannels() {
        List<Status.Code> outcomes = new ArrayList<>();

        WarmUp.run(LONG, 0, warmUp -> {
            ManagedChannel own = warmUp.serveOnLoopback(server -> {}).apply(0);
            ManagedChannel stranger = Channels.to("a guess", own.authority(), Security.OFF);
            warmUp.add(stranger::shutdownNow);
            outcomes.addAll(List.of(check(own), check(stranger)));
        });

        assertThat(outcomes).containsExactly(Status.Code.OK, Status.Code.UNAVAILABLE);
    }

    private static Status.Code check(Channel channel) {
        try {
            HealthGrpc.newBlockingStub(channel).check(HealthCheckRequest.getDefaultInstance());
            return Status.Code.OK;
        } catch (StatusRuntimeException e) {
            return e.getStatus().getCode();
        }
    }
}
