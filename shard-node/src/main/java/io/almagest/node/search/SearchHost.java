package io.almagest.node.search;

import io.almagest.cluster.metrics.Metrics;
import io.almagest.cluster.server.ErrorCode;
import io.almagest.cluster.server.EventLoops;
import io.almagest.cluster.server.InlinePolicy;
import io.almagest.cluster.server.Threads;
import io.almagest.node.v1.SearchRequest;
import io.almagest.node.v1.SearchResponse;
import io.grpc.StatusRuntimeException;
import io.grpc.stub.ServerCallStreamObserver;
import io.grpc.stub.StreamObserver;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Executor;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.atomic.AtomicInteger;

/** Runs a node's searches: their worker threads, their limits, and the streams that they arrive on. Safe for any thread. */
public final class SearchHost implements AutoCloseable {
    private static final int MAX_SEARCHES = 1024;

    final ShardViews shards;
    final Executor blockingThreads;
    final Metrics metrics;
    final SearchScheduler scheduler;
    final QueryPermits queryPermits;
    final InlinePolicy inlinePolicy = new InlinePolicy();
    final AtomicInteger openSearches = new AtomicInteger();

    private final Set<SearchSession> sessions = ConcurrentHashMap.newKeySet();
    private final ExecutorService workers = Executors.newCachedThreadPool(Threads.named("search"));
    private volatile boolean stopping;

    /** Starts no thread, so the caller must run the scheduler. */
    SearchHost(
            ShardViews shards,
            Executor blockingThreads,
            Metrics metrics,
            SearchScheduler scheduler,
            QueryPermits queryPermits) {
        this.shards = shards;
        this.blockingThreads = blockingThreads;
        this.metrics = metrics;
        this.scheduler = scheduler;
        this.queryPermits = queryPermits;
    }

    /**
     * Starts a worker for each core, and at least two, so that one slow distance does not stop all searches.
     *
     * @param blockingThreads where a search waits for a replica to catch up
     */
    public static SearchHost start(ShardViews shards, Executor blockingThreads, Metrics metrics) {
        Runtime runtime = Runtime.getRuntime();
        SearchScheduler scheduler = new SearchScheduler(Math.max(2, runtime.availableProcessors()), System::nanoTime);
        SearchHost host =
                new SearchHost(shards, blockingThreads, metrics, scheduler, QueryPermits.forHeap(runtime.maxMemory()));
        for (int i = 0; i < scheduler.workers(); i++) {
            host.workers.execute(scheduler::work);
        }
        return host;
    }

    /** Serves a coordinator's stream, on the event loop that it arrived on. */
    public StreamObserver<SearchRequest> serve(StreamObserver<SearchResponse> stream) {
        return serve((ServerCallStreamObserver<SearchResponse>) stream, EventLoops.executor(EventLoops.current()));
    }

    SearchSession serve(ServerCallStreamObserver<SearchResponse> stream, Executor loop) {
        SearchSession session = new SearchSession(this, stream, loop);
        sessions.add(session);
        session.closeIfDrained();
        return session;
    }

    void forget(SearchSession session) {
        sessions.remove(session);
    }

    /** Throws unless a new search, which is already counted, may run. */
    void admit() {
        if (stopping) {
            throw stopping();
        }
        if (openSearches.get() > MAX_SEARCHES) {
            throw ErrorCode.OVERLOADED.because(
                    "a shard node is at its limit of " + MAX_SEARCHES + " searches at once; try again shortly");
        }
        scheduler.admit();
    }

    static StatusRuntimeException stopping() {
        return ErrorCode.STOPPING.because("the server is stopping");
    }

    boolean isStopping() {
        return stopping;
    }

    /** How many searches have begun and not ended. */
    public int activeSearches() {
        return openSearches.get();
    }

    /** Refuses new searches, and ends each stream once its searches have. */
    public void drain() {
        stopping = true;
        sessions.forEach(SearchSession::closeIfDrained);
    }

    /** Cancels the searches, and waits until no worker uses a view. */
    @Override
    public void close() {
        drain();
        sessions.forEach(SearchSession::cancelAll);
        Threads.stop(workers);
    }
}
