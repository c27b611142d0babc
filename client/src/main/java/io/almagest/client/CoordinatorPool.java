package io.almagest.client;

import io.grpc.CallOptions;
import io.grpc.Channel;
import io.grpc.ClientCall;
import io.grpc.ClientInterceptor;
import io.grpc.ClientInterceptors;
import io.grpc.ConnectivityState;
import io.grpc.Deadline;
import io.grpc.ManagedChannel;
import io.grpc.ManagedChannelBuilder;
import io.grpc.MethodDescriptor;
import io.grpc.Status;
import io.grpc.StatusRuntimeException;
import java.io.IOException;
import java.net.ConnectException;
import java.net.UnknownHostException;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * Sends calls to one of several coordinators, with failover to the next and retries with exponential backoff. Safe for
 * any thread.
 */
final class CoordinatorPool implements AutoCloseable {
    /** When a failed call may be retried. */
    enum RetryPolicy {
        /** For a call that is not idempotent: retried only if no connection was made, and so it cannot have arrived. */
        IF_UNSENT,

        /** Fails over to each other coordinator once. A call that load shedding rejected is retried in place, with backoff. */
        READ,

        /** Retried with backoff whether it was unavailable or shed, since its request id makes it idempotent. */
        WRITE
    }

    private static final int MAX_MESSAGE_BYTES = 33 << 20;
    private static final int MAX_ROUNDS = 5;
    private static final Duration INITIAL_BACKOFF = Duration.ofMillis(250);

    /** A frozen process accepts a connection but never completes the handshake, which no keep-alive detects. */
    private static final Duration CONNECT_TIMEOUT = Duration.ofSeconds(3);

    private static final Duration CLOSE_TIMEOUT = Duration.ofSeconds(1);

    private final List<ManagedChannel> channels;
    private final RetryClock clock;
    private final AtomicInteger preferred = new AtomicInteger();

    CoordinatorPool(List<String> addresses, Function<String, ManagedChannelBuilder<?>> channelTo, RetryClock clock) {
        if (addresses.isEmpty()) {
            throw new IllegalArgumentException("there must be at least one coordinator's address");
        }
        this.clock = clock;
        this.channels = addresses.stream()
                .map(address -> channelTo
                        .apply("dns:///" + address)
                        .maxInboundMessageSize(MAX_MESSAGE_BYTES)
                        .keepAliveTime(10, TimeUnit.SECONDS)
                        .keepAliveTimeout(addresses.size() > 1 ? 5 : 20, TimeUnit.SECONDS)
                        .disableServiceConfigLookUp()
                        .disableRetry()
                        .build())
                .toList();
    }

    <T> T call(RetryPolicy policy, @Nullable Duration timeout, Function<Channel, T> call) {
        return begin(policy, timeout, channel -> CompletableFuture.completedFuture(call.apply(channel)))
                .get();
    }

    /** Makes the first attempt at once. Retries run in {@link PendingCall#get}, and share one deadline. */
    <T> RetryingCall<T> begin(RetryPolicy policy, @Nullable Duration timeout, Function<Channel, Future<T>> call) {
        return new RetryingCall<>(policy, timeout == null ? null : clock.deadlineAfter(timeout), call);
    }

    @Override
    public void close() {
        channels.forEach(ManagedChannel::shutdownNow);
        try {
            for (ManagedChannel channel : channels) {
                channel.awaitTermination(CLOSE_TIMEOUT.toMillis(), TimeUnit.MILLISECONDS);
            }
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        }
    }

    /** A call and its retries. For one thread. */
    final class RetryingCall<T> implements PendingCall<T> {
        private final RetryPolicy policy;
        private final @Nullable Deadline deadline;
        private final Function<Channel, Future<T>> call;
        private int coordinator;

        /** A round tries each coordinator at most once, with no pause. Rounds have a backoff between them. */
        private int round = 1;

        private int attemptsInRound;
        private Future<T> attempt;

        private RetryingCall(RetryPolicy policy, @Nullable Deadline deadline, Function<Channel, Future<T>> call) {
            this.policy = policy;
            this.deadline = deadline;
            this.call = call;
            this.coordinator = preferred.get();
            this.attempt = send();
        }

        private Future<T> send() {
            attemptsInRound++;
            try {
                return call.apply(ClientInterceptors.intercept(
                        awaitConnection(channels.get(coordinator)), new ClientInterceptor() {
                            @Override
                            public <Q, R> ClientCall<Q, R> interceptCall(
                                    MethodDescriptor<Q, R> method, CallOptions options, Channel next) {
                                return next.newCall(method, options.withDeadline(deadline));
                            }
                        }));
            } catch (StatusRuntimeException failure) {
                return CompletableFuture.failedFuture(failure);
            }
        }

        private Channel awaitConnection(ManagedChannel channel) {
            Deadline end = clock.deadlineAfter(CONNECT_TIMEOUT);
            while (channels.size() > 1
                    && isConnecting(channel.getState(true))
                    && (deadline == null || !deadline.isExpired())) {
                if (end.isExpired()) {
                    throw Status.UNAVAILABLE
                            .withCause(new ConnectException("no answer from " + channel.authority()))
                            .asRuntimeException();
                }
                pause(Duration.ofMillis(5));
            }
            return channel;
        }

        private static boolean isConnecting(ConnectivityState state) {
            return state == ConnectivityState.IDLE || state == ConnectivityState.CONNECTING;
        }

        @Override
        public T get() {
            while (true) {
                try {
                    return attempt.get();
                } catch (InterruptedException e) {
                    cancel();
                    throw interrupted();
                } catch (ExecutionException e) {
                    Status status = Status.fromThrowable(e);
                    failOverIfNeeded(status);
                    if (!mayRetry(status)) {
                        throw status.asRuntimeException(Status.trailersFromThrowable(e));
                    }
                    if (endsRound(status)) {
                        pause(withinDeadline(INITIAL_BACKOFF.multipliedBy(1L << (round - 1))));
                        round++;
                        attemptsInRound = 0;
                    }
                    attempt = send();
                }
            }
        }

        /** Rounds up, so that the attempt after a shortened backoff finds the deadline expired. */
        private Duration withinDeadline(Duration backoff) {
            return deadline == null
                    ? backoff
                    : Duration.ofMillis(Math.min(
                            backoff.toMillis(), Math.max(0, deadline.timeRemaining(TimeUnit.MILLISECONDS) + 1)));
        }

        private void failOverIfNeeded(Status status) {
            if (isUnavailable(status) || status.getCode() == Status.Code.DEADLINE_EXCEEDED) {
                // Without a reset, gRPC would back off for up to two minutes before it reconnected to this address.
                channels.get(coordinator).resetConnectBackoff();
                int next = (coordinator + 1) % channels.size();
                preferred.compareAndSet(coordinator, next);
                coordinator = next;
            }
        }

        /** A connection that breaks in mid-call can also surface as UNKNOWN, with the transport's exception. */
        private static boolean isUnavailable(Status status) {
            return status.getCode() == Status.Code.UNAVAILABLE
                    || (status.getCode() == Status.Code.UNKNOWN && status.getCause() instanceof IOException);
        }

        private static boolean isShed(Status status) {
            return status.getCode() == Status.Code.RESOURCE_EXHAUSTED;
        }

        /** A shed call ends its round, since an immediate retry would only add to the load. */
        private boolean endsRound(Status status) {
            return isShed(status) || attemptsInRound == channels.size();
        }

        private boolean mayRetry(Status status) {
            boolean sameRound = !endsRound(status);
            return switch (policy) {
                case IF_UNSENT ->
                    (status.getCause() instanceof ConnectException || status.getCause() instanceof UnknownHostException)
                            && sameRound;
                case READ -> isShed(status) ? round < MAX_ROUNDS : isUnavailable(status) && sameRound;
                case WRITE -> (isUnavailable(status) || isShed(status)) && (sameRound || round < MAX_ROUNDS);
            };
        }

        @Override
        public void cancel() {
            attempt.cancel(true);
        }
    }

    private void pause(Duration time) {
        try {
            clock.sleep(time);
        } catch (InterruptedException e) {
            throw interrupted();
        }
    }

    private static StatusRuntimeException interrupted() {
        Thread.currentThread().interrupt();
        return Status.CANCELLED.withDescription("the thread was interrupted").asRuntimeException();
    }
}
