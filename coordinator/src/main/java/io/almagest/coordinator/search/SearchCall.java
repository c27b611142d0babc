package io.almagest.coordinator.search;

import io.almagest.cluster.server.ErrorCode;
import io.almagest.cluster.server.EventLoops;
import io.almagest.cluster.server.FlowControlledStream;
import io.grpc.Context;
import io.grpc.stub.ServerCallStreamObserver;
import io.grpc.stub.StreamObserver;
import java.util.concurrent.Executor;
import java.util.concurrent.Future;
import java.util.concurrent.FutureTask;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * A client's call, served as a series of steps on the event loop that it arrived on. A step must be short and never block; it
 * has {@link #offload} for other work. One that throws fails the call, and none runs once the call has ended.
 */
final class SearchCall<R> {
    private final ScheduledExecutorService loop = EventLoops.executor(EventLoops.current());
    private final Context context = Context.current();
    private final ServerCallStreamObserver<R> client;
    private final Executor blockingThreads;
    private Runnable onEnd = () -> {};
    private @Nullable Future<?> offloaded;
    private @Nullable Runnable onClientReady;
    private @Nullable Future<?> stallTimer;
    private boolean ended;

    /** Must be called from the service's method, on any thread. */
    SearchCall(StreamObserver<R> client, Executor blockingThreads) {
        this.client = (ServerCallStreamObserver<R>) client;
        this.blockingThreads = blockingThreads;
        this.client.setOnCancelHandler(() -> submit(this::end));
    }

    /** For a streaming call, which may then use {@link #whenReady}. Must be called from the service's method. */
    void enableBackpressure() {
        client.setOnReadyHandler(() -> submit(this::resume));
    }

    /** Runs {@code release} on the loop when the call ends, however it does. */
    void onEnd(Runnable release) {
        onEnd = release;
    }

    /** Queues a step. Safe for any thread. */
    void submit(Runnable step) {
        loop.execute(() -> run(step));
    }

    /** Runs a step now, in the call's Context. */
    void run(Runnable step) {
        if (ended) {
            return;
        }
        Context previous = context.attach();
        try {
            step.run();
        } catch (RuntimeException | Error e) {
            fail(e);
        } finally {
            context.detach(previous);
        }
    }

    /** Does slow or blocking work on another thread, which is interrupted if the call ends. Its result is the next step's. */
    <T> void offload(Supplier<T> work, Consumer<T> next) {
        FutureTask<?> task = new FutureTask<>(
                context.wrap(() -> {
                    try {
                        T result = work.get();
                        submit(() -> next.accept(result));
                    } catch (RuntimeException | Error e) {
                        submit(() -> fail(e));
                    }
                }),
                true);
        offloaded = task;
        blockingThreads.execute(task);
    }

    /** Does work that never blocks: at once, or by {@link #offload} if it is slow. */
    <T> void compute(boolean slow, Supplier<T> work, Consumer<T> next) {
        if (slow) {
            offload(work, next);
        } else {
            next.accept(work.get());
        }
    }

    /** Whether the client has read enough for the stream to take more. */
    boolean isReady() {
        return client.isReady();
    }

    /** Runs a step once the stream {@link #isReady}, in place of any that waits for that. A long stall fails the call. */
    void whenReady(Runnable step) {
        onClientReady = step;
        resume();
        if (onClientReady != null && stallTimer == null && !ended) {
            stallTimer = loop.schedule(
                    () -> run(() -> fail(FlowControlledStream.stalled())),
                    FlowControlledStream.STALL_LIMIT.toMillis(),
                    TimeUnit.MILLISECONDS);
        }
    }

    private void resume() {
        Runnable step = onClientReady;
        if (step != null && client.isReady()) {
            onClientReady = null;
            stopStallTimer();
            step.run();
        }
    }

    private void stopStallTimer() {
        if (stallTimer != null) {
            stallTimer.cancel(false);
            stallTimer = null;
        }
    }

    /** Serializes and sends a reply. Offloaded work may call it. */
    void send(R reply) {
        client.onNext(reply);
    }

    void complete() {
        end();
        client.onCompleted();
    }

    private void fail(Throwable cause) {
        if (!ended) {
            end();
            client.onError(ErrorCode.explain(cause));
        }
    }

    private void end() {
        ended = true;
        stopStallTimer();
        if (offloaded != null) {
            offloaded.cancel(true);
        }
        onEnd.run();
    }
}
