package io.almagest.coordinator.service;

import io.almagest.cluster.server.RpcExecutor;
import io.almagest.coordinator.routing.Router;
import io.almagest.coordinator.search.DistributedSearcher;
import io.almagest.v1.KnnBatchRequest;
import io.almagest.v1.KnnBatchResponse;
import io.almagest.v1.KnnRequest;
import io.almagest.v1.KnnResponse;
import io.almagest.v1.RangeBatchRequest;
import io.almagest.v1.RangeBatchResponse;
import io.almagest.v1.RangeRequest;
import io.almagest.v1.RangeResponse;
import io.almagest.v1.SearchServiceGrpc;
import io.grpc.stub.StreamObserver;

/** Serves {@code almagest.v1.SearchService}. */
public final class SearchEndpoint extends SearchServiceGrpc.SearchServiceImplBase {
    private final DistributedSearcher searcher;

    public SearchEndpoint(Router router, RpcExecutor executor) {
        this.searcher = new DistributedSearcher(router, executor);
    }

    @Override
    public void knn(KnnRequest request, StreamObserver<KnnResponse> reply) {
        searcher.knn(request, reply);
    }

    @Override
    public void knnBatch(KnnBatchRequest request, StreamObserver<KnnBatchResponse> reply) {
        searcher.knnBatch(request, reply);
    }

    @Override
    public void range(RangeRequest request, StreamObserver<RangeResponse> replies) {
        searcher.range(request, replies);
    }

    @Override
    public void rangeBatch(RangeBatchRequest request, StreamObserver<RangeBatchResponse> replies) {
        searcher.rangeBatch(request, replies);
    }
}
