package io.almagest.index.search;

import io.almagest.index.bound.SimplexFilter;
import io.almagest.index.kernel.BlockKernels;
import io.almagest.index.kernel.Layer;
import io.almagest.index.segment.Segment;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.stream.IntStream;

/**
 * Several queries over the same segments. Each starts alone, best bound first, and most end that way. Those that turn
 * out to need much of the data then sweep it together, so that a block comes from memory once for all of them.
 */
public final class TiledSearch {
    /** As many queries as keep their state in the first-level cache. */
    public static final int TILE = Integer.getInteger("tile", 32);

    /** A query that has visited this share of the blocks joins the sweep. By then its radius is nearly final. */
    private static final int LONE_SHARE = Integer.getInteger("lone", 16);

    private static final int LEAST_LONE_BLOCKS = 32;

    private final List<Search> sweeping = new ArrayList<>();
    private final List<double[]> remaining = new ArrayList<>();
    private final Search[] present = new Search[TILE];
    private final SimplexFilter[] filters = new SimplexFilter[TILE];
    private final double[] reaches = new double[TILE];
    private final long[] survivors = new long[TILE];
    private final float[] unpacked = new float[Layer.MAX_COLUMNS * BlockKernels.BLOCK];

    private TiledSearch() {}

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
        long alone = searches.size() < 4 ? Long.MAX_VALUE : Math.max(LEAST_LONE_BLOCKS, blocks / LONE_SHARE);
        TiledSearch tile = new TiledSearch();
        SearchCost[] costs = new SearchCost[searches.size()];
        for (int i = 0; i < costs.length; i++) {
            Search search = searches.get(i);
            search.begin(segments);
            if (search.advance(alone)) {
                costs[i] = search.finish();
            } else {
                tile.remaining.add(search.remainingBlocks());
                tile.sweeping.add(search);
            }
        }
        for (int segment = 0; segment < segments.size() && !tile.sweeping.isEmpty(); segment++) {
            for (int block = 0; block < segments.get(segment).blockCount(); block++) {
                tile.sweep(segment, block);
            }
        }
        return IntStream.range(0, costs.length)
                .mapToObj(i -> costs[i] != null ? costs[i] : searches.get(i).finish())
                .toList();
    }

    private void sweep(int segment, int block) {
        int count = 0;
        for (int i = 0; i < sweeping.size(); i++) {
            Search search = sweeping.get(i);
            Target target = search.target(segment);
            double bound = remaining.get(i)[target.firstBlock + block];
            if (bound == Double.POSITIVE_INFINITY || bound > search.reach()) {
                continue;
            }
            if (target.filter instanceof SimplexFilter filter) {
                present[count] = search;
                filters[count] = filter;
                reaches[count] = search.reach();
                survivors[count++] = search.enter(target, block);
            } else {
                search.visit(target, block);
            }
        }
        if (count > 0) {
            SimplexFilter.boundTogether(filters, reaches, survivors, count, block, unpacked);
        }
        for (int i = 0; i < count; i++) {
            present[i].measureAll(present[i].target(segment), block, survivors[i]);
        }
    }
}
