package io.almagest.coordinator.routing;

import static java.util.Objects.requireNonNull;

import com.google.protobuf.InvalidProtocolBufferException;
import io.almagest.cluster.server.BatchingWriter;
import io.almagest.cluster.server.ErrorCode;
import io.almagest.node.v1.SearchReply;
import io.almagest.node.v1.SearchRequest;
import io.almagest.node.v1.SearchResponse;
import io.almagest.node.v1.SearchStart;
import io.almagest.node.v1.SearchStep;
import io.almagest.node.v1.ShardServiceGrpc;
import io.grpc.CallOptions;
import io.grpc.Channel;
import io.grpc.ClientCall;
import io.grpc.Context;
import io.grpc.Metadata;
import io.grpc.Status;
import io.grpc.StatusRuntimeException;
import io.grpc.protobuf.StatusProto;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Executor;
import org.jspecify.annotations.Nullable;

/**
 * A long-lived call to one node that carries many searches at once, which spares each the cost of a call of its own. If it
 * closes, they all fail. It belongs to one event loop.
 */
public final class SearchStream {
    /** Hears of one search, on the stream's loop, until its last reply or its failure. It must not throw. */
    public interface Listener {
        void onReply(SearchReply reply);

        void onFailure(StatusRuntimeException failure);
    }

    /** Each search has its own flow control, so the stream is always read. */
    private static final int PREFETCHED_MESSAGES = 16;

    private final Executor loop;
    private final Map<Long, Listener> searches = new HashMap<>();
    private final ClientCall<SearchRequest, SearchResponse> call;
    private final BatchingWriter<SearchStep> writer;
    private long lastId;
    private @Nullable StatusRuntimeException closedBy;

    SearchStream(Channel channel, Executor loop) {
        this.loop = loop;
        // The stream outlives the client's call that happens to open it.
        Context previous = Context.ROOT.attach();
        try {
            this.call = channel.newCall(ShardServiceGrpc.getSearchMethod(), CallOptions.DEFAULT.withExecutor(loop));
        } finally {
            Context.ROOT.detach(previous);
        }
        this.writer = new BatchingWriter<>(
                loop,
                () -> !isClosed() && call.isReady(),
                requests -> call.sendMessage(
                        SearchRequest.newBuilder().addAllSteps(requests).build()));
        call.start(new Demultiplexer(), new Metadata());
        call.request(PREFETCHED_MESSAGES);
    }

    boolean isClosed() {
        return closedBy != null;
    }

    /** Begins a search, and returns its id. */
    public long start(SearchStart start, Listener listener) {

        searches.put(++lastId, listener);
        if (isClosed()) {
            // A call on a channel that has been shut down may close as it starts.
            loop.execute(this::failSearches);
        } else {
            send(lastId, SearchStep.newBuilder().setStart(start));
        }
        return lastId;
    }

    /** Sends a step of a search, unless that has ended. */
    public void send(long id, SearchStep.Builder step) {
        if (searches.containsKey(id)) {
            writer.add(step.setSearchId(id).build());
        }
    }

    /** Ends a search, unless it has ended. Nothing stays queued for one that the node never heard of. */
    public void cancel(long id) {
        if (searches.remove(id) != null) {
            boolean startUnsent = writer.discard(step -> step.getSearchId() == id && step.hasStart());
            writer.discard(step -> step.getSearchId() == id);
            if (!startUnsent) {
                writer.add(
                        SearchStep.newBuilder().setSearchId(id).setCancel(true).build());
            }
        }
    }

    private final class Demultiplexer extends ClientCall.Listener<SearchResponse> {
        @Override
        public void onReady() {
            writer.flush();
        }

        @Override
        public void onMessage(SearchResponse batch) {
            call.request(1);
            for (SearchReply reply : batch.getRepliesList()) {
                Listener listener =
                        reply.getLast() ? searches.remove(reply.getSearchId()) : searches.get(reply.getSearchId());
                if (listener == null) {
                    continue;
                }
                if (reply.getFailure().isEmpty()) {
                    listener.onReply(reply);
                } else {
                    listener.onFailure(failureOf(reply));
                }
            }
        }

        @Override
        public void onClose(Status status, Metadata trailers) {
            closedBy = (status.isOk() ? Status.UNAVAILABLE : status).asRuntimeException(trailers);
            writer.discard(step -> true);
            failSearches();
        }
    }

    private void failSearches() {
        List<Listener> failed = List.copyOf(searches.values());
        searches.clear();
        failed.forEach(listener -> listener.onFailure(requireNonNull(closedBy)));
    }

    private static StatusRuntimeException failureOf(SearchReply reply) {
        try {
            return StatusProto.toStatusRuntimeException(com.google.rpc.Status.parseFrom(reply.getFailure()));
        } catch (InvalidProtocolBufferException e) {
            return ErrorCode.explain(e);
        }
    }
}
