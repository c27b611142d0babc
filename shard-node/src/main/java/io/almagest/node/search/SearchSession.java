package io.almagest.node.search;

import io.almagest.cluster.server.BatchingWriter;
import io.almagest.node.v1.SearchReply;
import io.almagest.node.v1.SearchRequest;
import io.almagest.node.v1.SearchResponse;
import io.almagest.node.v1.SearchStep;
import io.grpc.stub.ServerCallStreamObserver;
import io.grpc.stub.StreamObserver;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Executor;
import java.util.concurrent.atomic.AtomicBoolean;

/** The node's end of one coordinator's multiplexed search stream. Its searches end with it. Safe for any thread. */
final class SearchSession implements StreamObserver<SearchRequest> {
    private final SearchHost host;
    private final ServerCallStreamObserver<SearchResponse> stream;
    private final BatchingWriter<SearchReply> writer;
    private final Map<Long, AdmittedSearch> searches = new ConcurrentHashMap<>();
    private final AtomicBoolean closing = new AtomicBoolean();

    /** Read and written on the loop alone. */
    private boolean closed;

    SearchSession(SearchHost host, ServerCallStreamObserver<SearchResponse> stream, Executor loop) {
        this.host = host;
        this.stream = stream;
        this.writer = new BatchingWriter<>(loop, stream::isReady, this::write);
        stream.setOnReadyHandler(writer::flush);
        // With a handler, writing to a cancelled stream does nothing, and does not throw.
        stream.setOnCancelHandler(this::cancelAll);
    }

    private void write(List<SearchReply> replies) {
        if (!closed) {
            stream.onNext(SearchResponse.newBuilder().addAllReplies(replies).build());
        }
    }

    @Override
    public void onNext(SearchRequest batch) {
        for (SearchStep request : batch.getStepsList()) {
            Long id = request.getSearchId();
            if (request.hasStart()) {
                AdmittedSearch search = new AdmittedSearch(host, request, writer::add, () -> forget(id));
                searches.put(id, search);
                search.open();
            } else {
                Optional.ofNullable(searches.get(id)).ifPresent(search -> search.onRequest(request));
            }
        }
    }

    private void forget(Long id) {
        searches.remove(id);
        closeIfDrained();
    }

    /** Ends the stream if the node is stopping and no search is left, so that the server need not wait for it. */
    void closeIfDrained() {
        if (host.isStopping() && searches.isEmpty()) {
            close();
        }
    }

    private void close() {
        if (!closing.getAndSet(true)) {
            writer.finish(() -> {
                closed = true;
                stream.onError(SearchHost.stopping());
                cancelAll();
            });
        }
    }

    void cancelAll() {
        host.forget(this);
        searches.values().forEach(AdmittedSearch::cancel);
    }

    @Override
    public void onError(Throwable cancellation) {
        cancelAll();
    }

    @Override
    public void onCompleted() {
        close();
    }
}
