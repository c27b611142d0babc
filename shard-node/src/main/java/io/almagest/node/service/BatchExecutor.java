package io.almagest.node.service;

import io.almagest.cluster.server.Threads;
import io.almagest.index.search.IndexQuery;
import io.almagest.model.search.LocalSearcher;
import io.almagest.v1.KnnResponse;
import java.util.List;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.function.Supplier;

/** Runs batches of kNN queries, split into tiles, on one thread for each core. */
public final class BatchExecutor implements AutoCloseable {
    private static final int THREADS = Runtime.getRuntime().availableProcessors();

    /** Admits a few batches at a time, so the queue of tiles stays short. */
    private final SearchScheduler scheduler = new SearchScheduler();

    private final ExecutorService threads = Executors.newFixedThreadPool(THREADS, Threads.named("tile"));

    /** Waits for a permit, then prepares and answers the queries. Interrupting the caller cancels them. */
    List<KnnResponse.Builder> run(LocalSearcher searcher, Supplier<List<IndexQuery>> queries) {
        SearchScheduler.Permit permit = scheduler.admit();
        try {
            permit.checkpoint();
            return searcher.nearest(queries.get(), threads, THREADS, Threads::checkCancelled);
        } catch (InterruptedException e) {
            throw Threads.cancelled();
        } finally {
            permit.release();
        }
    }

    @Override
    public void close() {
        Threads.stop(threads);
    }
}
