package io.almagest.index.search;

import io.almagest.index.bound.PrefilterBuffer;
import io.almagest.index.segment.Segment;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.stream.IntStream;

/**
 * Several queries over the same segments. Each starts alone, and most end that way. Those that turn out to need much
 * of the data sweep it together, a stretch at a time, so that a block comes from memory once for all of them.
 */
public final class TiledSearch {
    /** Enough queries to share the wait for a block. */
    public static final int TILE = 128;

    /** A query joins the sweep if it has at least one in this many of the blocks left to visit. */
    private static final int DENSE = 3;

    private TiledSearch() {}

    /**
     * Cuts any number of searches into tiles for this many threads.
     *
     * @return for each tile in order, a task that returns what its searches cost
     */
    public static List<Callable<List<SearchCounts>>> tiles(List<Search> searches, List<Segment> segments, int threads) {
        int size = Math.max(1, Math.min(TILE, (searches.size() + threads - 1) / threads));
        List<Callable<List<SearchCounts>>> tiles = new ArrayList<>();
        for (int from = 0; from < searches.size(); from += size) {
            List<Search> tile = searches.subList(from, Math.min(searches.size(), from + size));
            tiles.add(() -> run(tile, segments));
        }
        return tiles;
    }

    /** Runs up to {@link #TILE} searches on this thread, and returns what each cost. */
    public static List<SearchCounts> run(List<Search> searches, List<Segment> segments) {
        long blocks = segments.stream().mapToLong(Segment::blockCount).sum();
        SearchCounts[] costs = new SearchCounts[searches.size()];
        List<Search> dense = new ArrayList<>();
        for (int i = 0; i < costs.length; i++) {
            Search search = searches.get(i);
            if ((long) DENSE * search.begin(segments) >= blocks && search.usesSimplex()) {
                dense.add(search);
            } else {
                costs[i] = search.finish();
            }
        }
        PrefilterBuffer buffer = new PrefilterBuffer(Frontier.STRETCH);
        for (int end = Frontier.STRETCH; !dense.isEmpty() && end <= dense.get(0).endBlock(); end += Frontier.STRETCH) {
            for (Search search : dense) {
                search.sweepTo(end, buffer);
            }
        }
        return IntStream.range(0, costs.length)
                .mapToObj(i -> costs[i] != null ? costs[i] : searches.get(i).finish())
                .toList();
    }
}
