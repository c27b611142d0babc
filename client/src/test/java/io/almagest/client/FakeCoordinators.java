package io.almagest.client;

import io.almagest.v1.CollectionServiceGrpc;
import io.almagest.v1.ObjectServiceGrpc;
import io.almagest.v1.SearchServiceGrpc;
import io.grpc.CallOptions;
import io.grpc.ClientCall;
import io.grpc.ConnectivityState;
import io.grpc.Deadline;
import io.grpc.ForwardingChannelBuilder2;
import io.grpc.ManagedChannel;
import io.grpc.ManagedChannelBuilder;
import io.grpc.MethodDescriptor;
import io.grpc.Server;
import io.grpc.ServerMethodDefinition;
import io.grpc.ServerServiceDefinition;
import io.grpc.ServiceDescriptor;
import io.grpc.Status;
import io.grpc.inprocess.InProcessChannelBuilder;
import io.grpc.inprocess.InProcessServerBuilder;
import io.grpc.stub.ServerCalls;
import io.grpc.stub.StreamObserver;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Deque;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import org.junit.jupiter.api.extension.AfterEachCallback;
import org.junit.jupiter.api.extension.ExtensionContext;

/** In-process coordinators that answer from one script, and a clock that moves only when told to or slept on. */
final class FakeCoordinators extends Deadline.Ticker implements RetryClock, AfterEachCallback {
    /** The address of a coordinator that never completes a connection. */
    static final String FROZEN = "frozen";

    record Call(String coordinator, Object request) {}

    final List<Call> calls = new ArrayList<>();
    final List<Long> sleepMillis = new ArrayList<>();
    Duration now = Duration.ZERO;

    /** How the next calls are answered, whichever coordinator gets them. */
    private final Deque<Consumer<StreamObserver<Object>>> script = new ArrayDeque<>();

    private final String prefix = InProcessServerBuilder.generateName();
    private final List<Server> servers = new ArrayList<>();
    private final List<Almagest> clients = new ArrayList<>();

    Almagest connect(String addresses) {
        Almagest client = new Almagest(addresses, target -> start(target.replaceAll("dns:///|:7150", "")), this);
        clients.add(client);
        return client;
    }

    FakeCoordinators then(Consumer<StreamObserver<Object>> answer) {
        script.add(answer);
        return this;
    }

    FakeCoordinators thenFail(int times, Status status) {
        script.addAll(Collections.nCopies(times, replies -> replies.onError(status.asRuntimeException())));
        return this;
    }

    void thenReply(Object... messages) {
        script.add(replies -> {
            List.of(messages).forEach(replies::onNext);
            replies.onCompleted();
        });
    }

    /** The coordinators that were called, in order, such as "aab". */
    String called() {
        return calls.stream().map(Call::coordinator).collect(Collectors.joining());
    }

    private ManagedChannelBuilder<?> start(String name) {
        InProcessServerBuilder server =
                InProcessServerBuilder.forName(prefix + name).directExecutor();
        for (ServiceDescriptor service : List.of(
                CollectionServiceGrpc.getServiceDescriptor(),
                ObjectServiceGrpc.getServiceDescriptor(),
                SearchServiceGrpc.getServiceDescriptor())) {
            ServerServiceDefinition.Builder definition = ServerServiceDefinition.builder(service);
            service.getMethods().forEach(method -> definition.addMethod(scripted(name, method)));
            server.addService(definition.build());
        }
        try {
            servers.add(server.build().start());
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        InProcessChannelBuilder channel =
                InProcessChannelBuilder.forName(prefix + name).directExecutor().propagateCauseWithStatus(true);
        return name.equals(FROZEN) ? new NeverConnects(channel) : channel;
    }

    @SuppressWarnings("unchecked")
    private <Q, R> ServerMethodDefinition<Q, R> scripted(String name, MethodDescriptor<Q, R> method) {
        return ServerMethodDefinition.create(method, ServerCalls.asyncServerStreamingCall((request, replies) -> {
            calls.add(new Call(name, request));
            script.remove().accept((StreamObserver<Object>) replies);
        }));
    }

    @Override
    public long nanoTime() {
        return now.toNanos();
    }

    @Override
    public Deadline deadlineAfter(Duration time) {
        return Deadline.after(time.toNanos(), TimeUnit.NANOSECONDS, this);
    }

    /** Records backoffs, but not the short sleeps that poll a connection. */
    @Override
    public void sleep(Duration time) throws InterruptedException {
        if (Thread.interrupted()) {
            throw new InterruptedException();
        }
        now = now.plus(time);
        if (time.toMillis() > 5) {
            sleepMillis.add(time.toMillis());
        }
    }

    @Override
    public void afterEach(ExtensionContext context) {
        clients.forEach(Almagest::close);
        servers.forEach(Server::shutdownNow);
    }

    /** Builds a channel that stays in CONNECTING. */
    private static final class NeverConnects extends ForwardingChannelBuilder2<NeverConnects> {
        private final ManagedChannelBuilder<?> delegate;

        NeverConnects(ManagedChannelBuilder<?> delegate) {
            this.delegate = delegate;
        }

        @Override
        protected ManagedChannelBuilder<?> delegate() {
            return delegate;
        }

        @Override
        public ManagedChannel build() {
            return new ManagedChannel() {
                @Override
                public ConnectivityState getState(boolean requestConnection) {
                    return ConnectivityState.CONNECTING;
                }

                @Override
                public <Q, R> ClientCall<Q, R> newCall(MethodDescriptor<Q, R> method, CallOptions options) {
                    throw new AssertionError("a call on this channel would hang");
                }

                @Override
                public String authority() {
                    return FROZEN;
                }

                @Override
                public ManagedChannel shutdown() {
                    return this;
                }

                @Override
                public ManagedChannel shutdownNow() {
                    return this;
                }

                @Override
                public boolean isShutdown() {
                    return false;
                }

                @Override
                public boolean isTerminated() {
                    return false;
                }

                @Override
                public boolean awaitTermination(long timeout, TimeUnit unit) {
                    return false;
                }
            };
        }
    }
}
