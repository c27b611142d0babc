package io.almagest.node.search;

import io.almagest.cluster.server.ErrorCode;
import io.almagest.model.Limits;
import io.almagest.node.v1.SearchReply;
import io.grpc.Status;
import io.grpc.StatusRuntimeException;
import io.grpc.protobuf.StatusProto;
import java.util.List;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * The replies of one search, with credit-based flow control. HTTP/2's own would stall every search of the stream for the sake
 * of one slow reader. Safe for any thread.
 */
final class SearchReplies {
    private final long searchId;
    private final Consumer<SearchReply> stream;
    private final Consumer<String> onRefusal;
    private final Consumer<Status.Code> onEnd;
    private List<Long> positions = List.of();
    private volatile boolean ended;
    private long credit = Limits.SEARCH_WINDOW_BYTES;

    /**
     * @param onRefusal gets the reason of a failure
     * @param onEnd runs once, after the last reply if there is one
     */
    SearchReplies(
            long searchId, Consumer<SearchReply> stream, Consumer<String> onRefusal, Consumer<Status.Code> onEnd) {
        this.onRefusal = onRefusal;
        this.searchId = searchId;
        this.stream = stream;
        this.onEnd = onEnd;
    }

    /** Has the first reply say which log positions are searched. */
    synchronized void setPositions(List<Long> positions) {
        this.positions = positions;
    }

    boolean hasEnded() {
        return ended;
    }

    synchronized boolean hasCredit() {
        return credit > 0 && !ended;
    }

    synchronized void addCredit(long bytes) {
        credit += bytes;
    }

    /** Sends a reply, even without credit; or drops it, if the search has ended. */
    synchronized void send(SearchReply.Builder reply) {
        if (!ended) {
            SearchReply built =
                    reply.setSearchId(searchId).addAllPositions(positions).build();
            positions = List.of();
            credit -= built.getSerializedSize();
            stream.accept(built);
        }
    }

    void sendLast(SearchReply.Builder reply) {
        end(reply, Status.Code.OK);
    }

    void fail(Throwable cause) {
        StatusRuntimeException failure = ErrorCode.explain(cause);
        if (!ended) {
            ErrorCode.reasonOf(failure.getStatus(), failure.getTrailers()).ifPresent(onRefusal);
        }
        end(
                SearchReply.newBuilder()
                        .setFailure(StatusProto.fromStatusAndTrailers(failure.getStatus(), failure.getTrailers())
                                .toByteString()),
                failure.getStatus().getCode());
    }

    /** Ends the search with no reply, for a coordinator that no longer listens. */
    void abandon(Status.Code outcome) {
        end(null, outcome);
    }

    private void end(SearchReply.@Nullable Builder last, Status.Code outcome) {
        synchronized (this) {
            if (ended) {
                return;
            }
            if (last != null) {
                send(last.setLast(true));
            }
            ended = true;
        }
        onEnd.accept(outcome);
    }
}
