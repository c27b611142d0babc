package io.almagest.client;

import io.grpc.Context;
import io.grpc.StatusRuntimeException;
import java.util.Iterator;
import java.util.function.Supplier;

/** The replies to a server-streaming call. Closing it cancels the call. For one thread. */
final class ReplyStream<T> implements Iterator<T>, AutoCloseable {
    private final Context.CancellableContext call = Context.current().withCancellation();
    private final Iterator<T> replies;

    /** Starts the call and waits for its first reply, so that a failure before that can still be retried. */
    ReplyStream(Supplier<Iterator<T>> start) {
        Context previous = call.attach();
        try {
            this.replies = start.get();
            var unused = replies.hasNext();
        } catch (StatusRuntimeException failure) {
            close();
            throw failure;
        } finally {
            call.detach(previous);
        }
    }

    @Override
    public boolean hasNext() {
        return replies.hasNext();
    }

    @Override
    public T next() {
        return replies.next();
    }

    @Override
    public void close() {
        call.close();
    }
}
