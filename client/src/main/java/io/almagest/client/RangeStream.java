package io.almagest.client;

import io.almagest.v1.Hit;
import io.almagest.v1.RangeRequest;
import io.almagest.v1.RangeResponse;
import io.almagest.v1.SearchServiceGrpc;
import io.grpc.Channel;
import io.grpc.Context;
import io.grpc.StatusRuntimeException;
import java.util.Iterator;
import java.util.function.Consumer;

/** The replies to a range query. Closing it stops the search. For one thread. */
final class RangeStream implements AutoCloseable {
    private final Context.CancellableContext call = Context.current().withCancellation();
    private final Iterator<RangeResponse> replies;

    /** Waits for the first reply, so that a failure before it can still be retried. */
    RangeStream(Channel channel, RangeRequest request) {
        Context previous = call.attach();
        try {
            this.replies = SearchServiceGrpc.newBlockingStub(channel).range(request);
            var unused = replies.hasNext();
        } catch (StatusRuntimeException failure) {
            close();
            throw failure;
        } finally {
            call.detach(previous);
        }
    }

    /** Passes every hit to the receiver, and returns the last message, which is the summary. */
    RangeResponse drainTo(Consumer<Hit> receiver) {
        RangeResponse reply = RangeResponse.getDefaultInstance();
        while (replies.hasNext()) {
            reply = replies.next();
            reply.getHitsList().forEach(receiver);
            reply.getIdsList()
                    .forEach(id -> receiver.accept(
                            Hit.newBuilder().setId(id).setDistance(Double.NaN).build()));
        }
        return reply;
    }

    @Override
    public void close() {
        call.close();
    }
}
