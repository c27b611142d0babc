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

/** Sends calls to one of several coordinators, and moves on to the next when that one fails. Safe for any thread. */
final class Coordinators implements AutoCloseable {
    /** When a failed call may be made again. */
    enum Retry {
        /** Only if it cannot have arrived. */
        IF_UNSENT,

        /** Once on each other coordinator, or after a pause if it was shed. */
        READ,

        /** Also after a pause, since a request id has it applied once. */
        WRITE
    }

    private static final int LARGEST_MESSAGE = 33 << 20;
    private static final int ROUNDS = 5;
    private static final Duration FIRST_PAUSE = Duration.ofMillis(250);

    /** A frozen process accepts a connection and then says nothing, which no keep-alive notices. */
    private static final Duration CONNECTION_WAIT = Duration.ofSeconds(3);

    private final List<ManagedChannel> channels;
    private final AtomicInteger current = new AtomicInteger();

    Coordinators(List<String> addresses, Function<String, ManagedChannelBuilder<?>> channelTo) {
        if (addresses.isEmpty()) {
            throw new IllegalArgumentException("there must be at least one coordinator's address");
        }
        this.channels = addresses.stream()
                .map(address -> channelTo
                        .apply("dns:///" + address)
                        .maxInboundMessageSize(LARGEST_MESSAGE)
                        .keepAliveTime(10, TimeUnit.SECONDS)
                        .keepAliveTimeout(addresses.size() > 1 ? 5 : 20, TimeUnit.SECONDS)
                        .disableServiceConfigLookUp()
                        .disableRetry()
                        .build())
                .toList();
    }

    <T> T call(Retry retry, @Nullable Duration timeout, Function<Channel, T> call) {
        return begin(retry, timeout, channel -> CompletableFuture.completedFuture(call.apply(channel)))
                .get();
    }

    /** Makes the first attempt now. Any others are made while the result is awaited. */
    <T> Pending<T> begin(Retry retry, @Nullable Duration timeout, Function<Channel, Future<T>> call) {
        return new Pending<>(
                retry, timeout == null ? null : Deadline.after(timeout.toNanos(), TimeUnit.NANOSECONDS), call);
    }

    @Override
    public void close() {
        channels.forEach(ManagedChannel::shutdownNow);
    }

    /** A call and its retries. For one thread. */
    final class Pending<T> implements Reply<T> {
        private final Retry retry;
        private final @Nullable Deadline deadline;
        private final Function<Channel, Future<T>> call;
        private int position;
        private int attempts;
        private Future<T> attempt;

        private Pending(Retry retry, @Nullable Deadline deadline, Function<Channel, Future<T>> call) {
            this.retry = retry;
            this.deadline = deadline;
            this.call = call;
            this.position = current.get();
            this.attempt = send();
        }

        private Future<T> send() {
            attempts++;
            try {
                return call.apply(ClientInterceptors.intercept(
                        connected(channels.get(position)), new ClientInterceptor() {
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

        private Channel connected(ManagedChannel channel) {
            Deadline end = Deadline.after(CONNECTION_WAIT.toMillis(), TimeUnit.MILLISECONDS);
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
                    moveOnFrom(status);
                    if (!mayRetry(status)) {
                        throw status.asRuntimeException(Status.trailersFromThrowable(e));
                    }
                    if (attempts % channels.size() == 0) {
                        pause(FIRST_PAUSE.multipliedBy(1L << (attempts / channels.size() - 1)));
                    }
                    attempt = send();
                }
            }
        }

        private void moveOnFrom(Status status) {
            if (isLost(status) || status.getCode() == Status.Code.DEADLINE_EXCEEDED) {
                // Left alone, gRPC would wait up to two minutes before it tried this address again.
                channels.get(position).resetConnectBackoff();
                int next = (position + 1) % channels.size();
                current.compareAndSet(position, next);
                position = next;
            }
        }

        /** A connection that breaks in mid-call can also surface as UNKNOWN, with the transport's exception. */
        private static boolean isLost(Status status) {
            return status.getCode() == Status.Code.UNAVAILABLE
                    || (status.getCode() == Status.Code.UNKNOWN && status.getCause() instanceof IOException);
        }

        private boolean mayRetry(Status status) {
            boolean shed = status.getCode() == Status.Code.RESOURCE_EXHAUSTED;
            return switch (retry) {
                case IF_UNSENT ->
                    (status.getCause() instanceof ConnectException || status.getCause() instanceof UnknownHostException)
                            && attempts < channels.size();
                case READ -> (isLost(status) || shed) && attempts < (shed ? ROUNDS : 1) * channels.size();
                case WRITE -> (isLost(status) || shed) && attempts < ROUNDS * channels.size();
            };
        }

        @Override
        public void cancel() {
            attempt.cancel(true);
        }
    }

    private static void pause(Duration time) {
        try {
            Thread.sleep(time.toMillis());
        } catch (InterruptedException e) {
            throw interrupted();
        }
    }

    private static StatusRuntimeException interrupted() {
        Thread.currentThread().interrupt();
        return Status.CANCELLED.withDescription("the thread was interrupted").asRuntimeException();
    }
}
