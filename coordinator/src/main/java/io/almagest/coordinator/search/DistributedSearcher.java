package io.almagest.coordinator.search;

import com.google.common.collect.Lists;
import io.almagest.cluster.server.InlinePolicy;
import io.almagest.coordinator.routing.Router;
import io.almagest.v1.Filter;
import io.almagest.v1.KnnBatchRequest;
import io.almagest.v1.KnnBatchResponse;
import io.almagest.v1.KnnRequest;
import io.almagest.v1.KnnResponse;
import io.almagest.v1.RangeBatchRequest;
import io.almagest.v1.RangeBatchResponse;
import io.almagest.v1.RangePart;
import io.almagest.v1.RangeRequest;
import io.almagest.v1.RangeResponse;
import io.grpc.stub.StreamObserver;
import java.util.List;
import java.util.concurrent.Executor;
import java.util.function.Function;
import java.util.function.Supplier;

/** Answers searches over all the shards of a collection. Each method returns at once. Safe for any thread. */
public final class DistributedSearcher {
    private final Router router;
    private final Executor blockingThreads;
    private final InlinePolicy inlinePolicy = new InlinePolicy();

    /** @param blockingThreads where a search does what is too slow for an event loop, or must wait */
    public DistributedSearcher(Router router, Executor blockingThreads) {
        this.router = router;
        this.blockingThreads = blockingThreads;
    }

    public void knn(KnnRequest request, StreamObserver<KnnResponse> client) {
        nearest(client, request.getFilter(), () -> SearchInput.of(request), answers -> answers.get(0));
    }

    public void knnBatch(KnnBatchRequest request, StreamObserver<KnnBatchResponse> client) {
        nearest(
                client,
                request.getFilter(),
                () -> SearchInput.of(request),
                answers -> KnnBatchResponse.newBuilder().addAllResults(answers).build());
    }

    public void range(RangeRequest request, StreamObserver<RangeResponse> client) {
        range(
                client,
                request.getFilter(),
                () -> SearchInput.of(request),
                parts -> Lists.transform(parts, RangePart::getResponse));
    }

    public void rangeBatch(RangeBatchRequest request, StreamObserver<RangeBatchResponse> client) {
        range(
                client,
                request.getFilter(),
                () -> SearchInput.of(request),
                parts -> List.of(
                        RangeBatchResponse.newBuilder().addAllParts(parts).build()));
    }

    private <R> void nearest(
            StreamObserver<R> client,
            Filter filter,
            Supplier<SearchInput> request,
            Function<List<KnnResponse>, R> toReply) {
        SearchCall<R> call = new SearchCall<>(client, blockingThreads);
        start(
                call,
                filter,
                request,
                input ->
                        new NearestSearch(call, input, plannerOf(input), answers -> call.send(toReply.apply(answers))));
    }

    private <R> void range(
            StreamObserver<R> client,
            Filter filter,
            Supplier<SearchInput> request,
            Function<List<RangePart>, List<R>> toReplies) {
        SearchCall<R> call = new SearchCall<>(client, blockingThreads);
        call.enableBackpressure();
        start(
                call,
                filter,
                request,
                input -> new RangeSearch(
                        call,
                        input,
                        plannerOf(input),
                        parts -> toReplies.apply(parts).forEach(call::send)));
    }

    /** Checking a request parses its filter, which is slow if that is large. */
    private static void start(
            SearchCall<?> call,
            Filter filter,
            Supplier<SearchInput> request,
            Function<SearchInput, DistributedSearch> search) {
        call.submit(() -> call.compute(
                filter.getSerializedSize() > InlinePolicy.CHEAP_BYTES,
                request,
                input -> search.apply(input).start()));
    }

    private SubBatchPlanner plannerOf(SearchInput input) {
        return new SubBatchPlanner(router, inlinePolicy, input);
    }
}
