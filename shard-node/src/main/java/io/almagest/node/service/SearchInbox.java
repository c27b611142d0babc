package io.almagest.node.service;

import io.almagest.cluster.server.Threads;
import io.almagest.index.space.InvalidInputException;
import io.almagest.node.v1.SearchRequest;
import io.almagest.node.v1.SearchStart;
import io.grpc.stub.StreamObserver;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;

/** What the coordinator sends during a search, passed from the network's thread to the searching one. */
final class SearchInbox implements StreamObserver<SearchRequest> {
    private final CompletableFuture<SearchStart> start = new CompletableFuture<>();
    private final CompletableFuture<List<String>> fetch = new CompletableFuture<>();
    private final CountDownLatch firstRadius = new CountDownLatch(1);
    private volatile double sharedRadius = Double.POSITIVE_INFINITY;

    SearchStart awaitStart() {
        return Threads.await(start);
    }

    /** The k-th best distance over all nodes, as far as this node has heard. */
    double sharedRadius() {
        return sharedRadius;
    }

    /** Waits up to the limit for the first shared radius. A search is exact without one, which only saves work. */
    void awaitRadius(Duration limit) {
        try {
            var unused = firstRadius.await(limit.toNanos(), TimeUnit.NANOSECONDS);
        } catch (InterruptedException e) {
            throw Threads.cancelled();
        }
    }

    /** The ids whose payloads are wanted; none if the coordinator ends the stream instead. */
    List<String> awaitFetch() {
        return Threads.await(fetch);
    }

    @Override
    public void onNext(SearchRequest request) {
        switch (request.getStepCase()) {
            case START -> start.complete(request.getStart());
            case RADIUS -> {
                sharedRadius = request.getRadius();
                firstRadius.countDown();
            }
            case FETCH -> fetch.complete(request.getFetch().getIdsList());
            case STEP_NOT_SET -> {}
        }
    }

    @Override
    public void onError(Throwable cancellation) {
        start.cancel(false);
        fetch.cancel(false);
    }

    @Override
    public void onCompleted() {
        start.completeExceptionally(new InvalidInputException("the search has no start"));
        fetch.complete(List.of());
    }
}
