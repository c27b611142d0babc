package io.almagest.node.service;

import io.almagest.cluster.server.Threads;
import io.almagest.index.search.Search;
import io.almagest.index.search.SearchCost;
import io.almagest.index.search.TiledSearch;
import io.almagest.index.segment.Segment;
import java.util.List;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;

/** A thread for each core, on which the tiles of every batch run. */
public final class TileThreads implements AutoCloseable {
    private static final int COUNT = Runtime.getRuntime().availableProcessors();

    /** Its queue holds the few tiles of each call that is in progress. */
    private final ExecutorService threads = Executors.newFixedThreadPool(COUNT, Threads.named("tile"));

    /** Runs the searches, and returns what each cost. If the caller is interrupted, so are they. */
    List<SearchCost> run(List<Search> searches, List<Segment> segments) {
        try {
            return threads.invokeAll(TiledSearch.tiles(searches, segments, COUNT)).stream()
                    .flatMap(tile -> Threads.await(tile).stream())
                    .toList();
        } catch (InterruptedException e) {
            throw Threads.cancelled();
        }
    }

    @Override
    public void close() {
        Threads.stop(threads);
    }
}
