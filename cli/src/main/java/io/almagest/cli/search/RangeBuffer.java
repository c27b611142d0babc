package io.almagest.cli.search;

import static com.google.common.base.Preconditions.checkState;

import io.almagest.client.RemoteCollection;
import io.almagest.v1.RangeBatchRequest;
import io.almagest.v1.RangePart;
import io.almagest.v1.RangeRequest;
import io.almagest.v1.RangeResponse;
import io.almagest.v1.Value;
import io.grpc.Status;
import io.grpc.StatusRuntimeException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;

/** Gathers the interleaved parts of a batch of range queries into whole answers, in bounded memory. For one thread. */
public final class RangeBuffer {
    static final int MAX_BYTES = 16 << 20;

    /** About what a hit takes on the heap beyond its size on the wire. */
    static final int HIT_OVERHEAD_BYTES = 100;

    /** Thrown at the client to cancel the stream. */
    private static final class FullException extends RuntimeException {}

    private final List<RangeResponse> answers = new ArrayList<>();
    private final Map<Integer, RangeResponse.Builder> unfinished = new HashMap<>();
    private long bytes;

    private RangeBuffer() {}

    /**
     * Runs {@code search} for each query, in one call. Returns the answers to the first queries only, or to none, if the
     * buffer fills or the stream breaks. The caller can ask for the rest again, with no hit repeated.
     */
    public static List<RangeResponse> collect(RemoteCollection collection, RangeRequest search, List<Value> queries) {
        RangeBatchRequest request = toBatch(search).addAllQueries(queries).build();
        return collect(receiver -> collection.rangeBatch(request, receiver));
    }

    /** @param call streams the parts of a batch to the receiver that it is given */
    static List<RangeResponse> collect(Consumer<Consumer<RangePart>> call) {
        RangeBuffer buffer = new RangeBuffer();
        try {
            call.accept(buffer::add);
        } catch (FullException full) {
            return buffer.answers;
        } catch (StatusRuntimeException failure) {
            // The client has already retried a call that failed at once. Release 0.1.0 has no RangeBatch, and with no
            // answers the caller splits the batch into single queries.
            if (buffer.isEmpty() && failure.getStatus().getCode() != Status.Code.UNIMPLEMENTED) {
                throw failure;
            }
        }
        return buffer.answers;
    }

    static RangeBatchRequest.Builder toBatch(RangeRequest search) {
        RangeBatchRequest.Builder batch = RangeBatchRequest.newBuilder()
                .setRadius(search.getRadius())
                .setBound(search.getBound())
                .setPairs(search.getPairs())
                .setAllowPartial(search.getAllowPartial())
                .setIncludePayload(search.getIncludePayload())
                .setRecall(search.getRecall())
                .setExplain(search.getExplain())
                .setOutput(search.getOutput())
                .setConsistency(search.getConsistency())
                .setAfter(search.getAfter());
        return search.hasFilter() ? batch.setFilter(search.getFilter()) : batch;
    }

    private void add(RangePart part) {
        RangeResponse.Builder answer = unfinished
                .computeIfAbsent(part.getQuery(), query -> RangeResponse.newBuilder())
                .mergeFrom(part.getResponse());
        if (part.getLast()) {
            checkState(part.getQuery() == answers.size(), "the server ended query %s out of order", part.getQuery());
            answers.add(answer.build());
            unfinished.remove(part.getQuery());
        }

        bytes += heapBytes(part.getResponse());
        if (bytes > MAX_BYTES) {
            throw new FullException();
        }
    }

    private boolean isEmpty() {
        return answers.isEmpty() && unfinished.isEmpty();
    }

    private static long heapBytes(RangeResponse response) {
        return response.getSerializedSize()
                + (long) HIT_OVERHEAD_BYTES * (response.getHitsCount() + response.getIdsCount());
    }
}
