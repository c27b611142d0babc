package io.almagest.index.search;

import static java.util.Objects.requireNonNull;

import io.almagest.index.bound.SimplexFilter;
import io.almagest.index.bound.SimplexTile;
import io.almagest.index.segment.Segment;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.stream.IntStream;

/**
 * Several queries over the same segments. Each starts alone, and most end that way. Those that turn out to need much
 * of the data sweep it together, so that a block comes from memory once for all of them.
 */
public final class TiledSearch {
    /** Enough queries to share the cost of unpacking a block. */
    public static final int TILE = 128;

    /** A query joins the sweep if it has at least one in this many of the blocks left to visit. */
    private static final int DENSE = 3;

    /** Fewer queries than this do better alone. */
    private static final int LEAST_TOGETHER = 4;

    private final List<Search> sweeping;
    private final int[] nextBlocks;
    private final Search[] present;
    private final SimplexFilter[] filters;
    private final double[] reaches;
    private final long[] survivors;
    private final SimplexTile tile;

    private TiledSearch(List<Search> sweeping) {
        this.sweeping = sweeping;
        this.nextBlocks = sweeping.stream().mapToInt(Search::takeBlock).toArray();
        this.present = new Search[nextBlocks.length];
        this.filters = new SimplexFilter[nextBlocks.length];
        this.reaches = new double[nextBlocks.length];
        this.tile = new SimplexTile(nextBlocks.length);
        this.survivors = new long[nextBlocks.length];
    }

    /**
     * Cuts any number of searches into tiles for this many threads.
     *
     * @return for each tile in order, a task that returns what its searches cost
     */
    public static List<Callable<List<SearchCost>>> tiles(List<Search> searches, List<Segment> segments, int threads) {
        int size = Math.max(1, Math.min(TILE, (searches.size() + threads - 1) / threads));
        List<Callable<List<SearchCost>>> tiles = new ArrayList<>();
        for (int from = 0; from < searches.size(); from += size) {
            List<Search> tile = searches.subList(from, Math.min(searches.size(), from + size));
            tiles.add(() -> run(tile, segments));
        }
        return tiles;
    }

    /** Runs up to {@link #TILE} searches on this thread, and returns what each cost. */
    public static List<SearchCost> run(List<Search> searches, List<Segment> segments) {
        long blocks = segments.stream().mapToLong(Segment::blockCount).sum();
        SearchCost[] costs = new SearchCost[searches.size()];
        List<Search> dense = new ArrayList<>();
        for (int i = 0; i < costs.length; i++) {
            Search search = searches.get(i);
            if ((long) DENSE * search.begin(segments) >= blocks
                    && search.usesSimplex()
                    && searches.size() >= LEAST_TOGETHER) {
                search.stopWaiting();
                dense.add(search);
            } else {
                costs[i] = search.finish();
            }
        }
        if (!dense.isEmpty()) {
            TiledSearch tile = new TiledSearch(dense);
            for (int segment = 0; segment < segments.size(); segment++) {
                for (int block = 0; block < segments.get(segment).blockCount(); block++) {
                    tile.sweep(segment, block);
                }
            }
        }
        return IntStream.range(0, costs.length)
                .mapToObj(i -> costs[i] != null ? costs[i] : searches.get(i).finish())
                .toList();
    }

    private void sweep(int segment, int block) {
        int number = sweeping.get(0).target(segment).firstBlock + block;
        int count = 0;
        for (int i = 0; i < nextBlocks.length; i++) {
            if (nextBlocks[i] == number) {
                present[count++] = sweeping.get(i);
                nextBlocks[i] = sweeping.get(i).takeBlock();
            }
        }
        if (count < LEAST_TOGETHER) {
            for (int i = 0; i < count; i++) {
                present[i].visit(present[i].target(segment), block);
            }
            return;
        }
        for (int i = 0; i < count; i++) {
            Target target = present[i].target(segment);
            filters[i] = (SimplexFilter) requireNonNull(target.filter);
            reaches[i] = present[i].reach();
            survivors[i] = present[i].enter(target, block);
        }
        tile.bound(block, filters, reaches, survivors, count);
        for (int i = 0; i < count; i++) {
            present[i].measureAll(present[i].target(segment), block, survivors[i]);
        }
    }
}
