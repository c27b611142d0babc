package io.almagest.coordinator.search;

import io.almagest.coordinator.routing.ReadContext;
import io.almagest.node.v1.Ids;
import io.almagest.node.v1.SearchRequest;
import io.almagest.node.v1.SearchResponse;
import io.almagest.node.v1.SearchStart;
import io.almagest.node.v1.ShardServiceGrpc;
import io.grpc.CallOptions;
import io.grpc.ClientCall;
import io.grpc.Context;
import io.grpc.Metadata;
import io.grpc.Status;
import io.grpc.StatusRuntimeException;
import java.util.List;
import java.util.concurrent.BlockingQueue;
import org.jspecify.annotations.Nullable;

/**
 * The search stream to one node. Its replies go to a queue, and the next is requested only when one has been dealt
 * with, so a slow client slows the node and nothing piles up. One thread sends.
 */
final class NodeStream {
    /** A reply, or else the end of the stream. */
    record Event(
            NodeStream from,
            @Nullable SearchResponse reply,
            @Nullable StatusRuntimeException failure) {}

    private static final int REPLIES_AHEAD = 2;

    final ReadContext.Leg leg;
    private final ClientCall<SearchRequest, SearchResponse> call;
    private boolean halfClosed;

    NodeStream(ReadContext.Leg leg, SearchStart.Builder start, BlockingQueue<Event> events) {
        this.leg = leg;
        CallOptions options = CallOptions.DEFAULT.withDeadline(Context.current().getDeadline());
        // Forked, so that answering the client does not reset a stream that is about to end cleanly.
        Context forked = Context.current().fork();
        Context previous = forked.attach();
        try {
            this.call = leg.channel().newCall(ShardServiceGrpc.getSearchMethod(), options);
        } finally {
            forked.detach(previous);
        }
        call.start(
                new ClientCall.Listener<>() {
                    @Override
                    public void onMessage(SearchResponse reply) {
                        events.add(new Event(NodeStream.this, reply, null));
                    }

                    @Override
                    public void onClose(Status status, Metadata trailers) {
                        events.add(new Event(
                                NodeStream.this, null, status.isOk() ? null : status.asRuntimeException(trailers)));
                    }
                },
                new Metadata());
        call.request(REPLIES_AHEAD);
        call.sendMessage(SearchRequest.newBuilder()
                .setStart(start.clearShards().addAllShards(leg.shards()))
                .build());
    }

    void requestNext() {
        call.request(1);
    }

    /** Only advice, so it is skipped if the node is not keeping up. */
    void offerRadius(double radius) {
        if (call.isReady()) {
            call.sendMessage(SearchRequest.newBuilder().setRadius(radius).build());
        }
    }

    void fetch(List<String> ids) {
        call.sendMessage(SearchRequest.newBuilder()
                .setFetch(Ids.newBuilder().addAllIds(ids))
                .build());
        finish();
    }

    /** Tells a node that has sent its summary that nothing more is wanted. */
    void finish() {
        if (!halfClosed) {
            halfClosed = true;
            call.halfClose();
        }
    }

    void cancel() {
        call.cancel("the search was abandoned", null);
    }
}
