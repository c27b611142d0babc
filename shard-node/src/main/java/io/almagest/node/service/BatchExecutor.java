package io.almagest.node.service;

import io.almagest.cluster.server.Threads;
import io.almagest.index.search.Search;
import io.almagest.index.search.SearchCounts;
import io.almagest.index.search.TiledSearch;
import io.almagest.index.segment.Segment;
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

    /** Prepares and runs the searches in their turn, and returns what each cost. If the caller is interrupted, so are they. */
    List<SearchCounts> run(Supplier<List<Search>> searches, List<Segment> segments) {
        SearchScheduler.Turn turn = batches.admit();
        try {
            turn.checkpoint();
            return threads.invokeAll(TiledSearch.tiles(searches.get(), segments, COUNT)).stream()
                    .flatMap(tile -> Threads.await(tile).stream())
                    .toList();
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
