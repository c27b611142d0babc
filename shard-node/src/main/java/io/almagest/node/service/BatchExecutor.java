package io.almagest.node.service;

import io.almagest.cluster.server.Threads;
import io.almagest.index.search.IndexQuery;
import io.almagest.model.search.LocalSearcher;
import io.almagest.v1.KnnResponse;
import java.util.List;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.function.Supplier;

/** A thread for each core, on which the tiles of every batch run. */
public final class BatchExecutor implements AutoCloseable {
    private static final int COUNT = Runtime.getRuntime().availableProcessors();

    /** A few batches run at a time, so the queue of tiles is short. */
    private final SearchScheduler batches = new SearchScheduler();

    private final ExecutorService threads = Executors.newFixedThreadPool(COUNT, Threads.named("tile"));

    /** Waits for a permit, then prepares and answers the queries. Interrupting the caller cancels them. */
    List<KnnResponse.Builder> run(LocalSearcher searcher, Supplier<List<IndexQuery>> queries) {
        SearchScheduler.Turn turn = batches.admit();
        try {
            turn.checkpoint();
            return searcher.nearest(queries.get(), threads, COUNT, Threads::checkCancelled);
        } catch (InterruptedException e) {
            throw Threads.cancelled();
        } finally {
            turn.release();
        }
    }

    @Override
    public void close() {
        Threads.stop(threads);
    }
}
