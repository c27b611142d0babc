package io.almagest.cluster.server;

import io.grpc.Context;
import io.grpc.StatusRuntimeException;
import io.grpc.stub.ServerCallStreamObserver;
import io.grpc.stub.StreamObserver;
import java.util.concurrent.Executor;
import java.util.concurrent.FutureTask;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.SynchronousQueue;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import java.util.function.Supplier;

/**
 * Runs each call on a thread of its own, up to a limit, with no queue behind it: a full server sheds load at once. The
 * call's deadline is in the thread's Context, and its cancellation interrupts the thread.
 */
public final class RpcExecutor implements Executor, AutoCloseable {
    private final ThreadPoolExecutor threads;

    public RpcExecutor(String name, int limit) {
        this.threads =
                new ThreadPoolExecutor(0, limit, 30, TimeUnit.SECONDS, new SynchronousQueue<>(), Threads.named(name));
    }

    public <T> void unary(StreamObserver<T> observer, Supplier<T> work) {
        run((ServerCallStreamObserver<T>) observer, () -> observer.onNext(work.get()));
    }

    public <T> void streaming(StreamObserver<T> observer, Consumer<FlowControlledStream<T>> work) {
        ServerCallStreamObserver<T> call = (ServerCallStreamObserver<T>) observer;
        FlowControlledStream<T> outbound = new FlowControlledStream<>(call);
        run(call, () -> work.accept(outbound));
    }

    /** How many calls are running now. */
    public int active() {
        return threads.getActiveCount();
    }

    private void run(ServerCallStreamObserver<?> call, Runnable work) {
        FutureTask<?> task = new FutureTask<>(Context.current().wrap(() -> complete(call, work)), true);
        call.setOnCancelHandler(() -> task.cancel(true));
        try {
            execute(task);
        } catch (StatusRuntimeException overloaded) {
            call.onError(overloaded);
        }
    }

    /** Runs a step of a call that holds no thread otherwise. Throws {@link ErrorCode#OVERLOADED} if no thread is free. */
    @Override
    public void execute(Runnable step) {
        try {
            threads.execute(step);
        } catch (RejectedExecutionException e) {
            throw ErrorCode.OVERLOADED.because(
                    "the server is at its limit of " + threads.getMaximumPoolSize() + " calls; try again shortly");
        }
    }

    private static void complete(ServerCallStreamObserver<?> call, Runnable work) {
        try {
            work.run();
            call.onCompleted();
        } catch (RuntimeException | Error e) {
            call.onError(ErrorCode.explain(e));
        }
    }

    @Override
    public void close() {
        Threads.stop(threads);
    }
}
