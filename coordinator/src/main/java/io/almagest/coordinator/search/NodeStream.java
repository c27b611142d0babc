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
 * The search stream to one node. Replies go to a queue, and the next is requested only when one has been consumed. This
 * backpressure lets a slow client slow the node, so nothing piles up. Only one thread may send.
 */
final class NodeStream {
    /** A reply, or else the end of the stream. */
    record Event(
            NodeStream from,
            @Nullable SearchResponse reply,
            @Nullable StatusRuntimeException failure) {}

    private static final int PREFETCHED_REPLIES = 2;

    final ReadContext.NodeAssignment assignment;
    private final ClientCall<SearchRequest, SearchResponse> call;
    private boolean halfClosed;

    NodeStream(ReadContext.NodeAssignment assignment, SearchStart.Builder start, BlockingQueue<Event> events) {
        this.assignment = assignment;
        CallOptions options = CallOptions.DEFAULT.withDeadline(Context.current().getDeadline());
        // Forked, so that answering the client does not reset a stream that is about to end cleanly.
        Context forked = Context.current().fork();
        Context previous = forked.attach();
        try {
            this.call = assignment.channel().newCall(ShardServiceGrpc.getSearchMethod(), options);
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
        call.request(PREFETCHED_REPLIES);
        call.sendMessage(SearchRequest.newBuilder()
                .setStart(start.clearShards().addAllShards(assignment.shards()))
                .build());
    }

    void requestNext() {
        call.request(1);
    }

    /** Sends a tighter shared radius. It is only a hint, so it is dropped if the stream is not ready. */
    void offerRadius(double radius) {
        if (call.isReady()) {
            call.sendMessage(SearchRequest.newBuilder().setRadius(radius).build());
        }
    }

    void fetchPayloads(List<String> ids) {
        call.sendMessage(SearchRequest.newBuilder()
                .setFetch(Ids.newBuilder().addAllIds(ids))
                .build());
        finish();
    }

    /** Half-closes the stream, which tells a node that has sent its summary that no fetch will follow. */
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
