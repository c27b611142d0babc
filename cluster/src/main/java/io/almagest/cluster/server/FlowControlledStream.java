package io.almagest.cluster.server;

import io.grpc.StatusRuntimeException;
import io.grpc.stub.ServerCallStreamObserver;
import java.time.Duration;
import java.util.concurrent.TimeUnit;

/** The sending half of a streaming call, with backpressure: it blocks while the peer is not reading. */
public final class FlowControlledStream<T> {
    /** A stalled stream pins snapshots on the nodes, so it cannot be left for ever. */
    public static final Duration STALL_LIMIT = Duration.ofMinutes(10);

    private final ServerCallStreamObserver<T> observer;

    FlowControlledStream(ServerCallStreamObserver<T> observer) {
        this.observer = observer;
        observer.setOnReadyHandler(this::wake);
    }

    /** The failure of a stream that has reached {@link #STALL_LIMIT}. */
    public static StatusRuntimeException stalled() {
        return ErrorCode.SLOW_READER.because("the stream was not read for " + STALL_LIMIT.toMinutes() + " minutes");
    }

    public void send(T message) {
        awaitReady();
        observer.onNext(message);
    }

    private synchronized void wake() {
        notifyAll();
    }

    private synchronized void awaitReady() {
        long end = System.nanoTime() + STALL_LIMIT.toNanos();
        while (!observer.isReady()) {
            long left = end - System.nanoTime();
            if (left <= 0) {
                throw stalled();
            }
            try {
                TimeUnit.NANOSECONDS.timedWait(this, left);
            } catch (InterruptedException e) {
                throw Threads.cancelled();
            }
        }
    }
}
