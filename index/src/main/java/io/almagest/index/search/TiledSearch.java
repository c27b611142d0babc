package io.almagest.index.search;

import io.almagest.index.bound.Int16PrefilterCache;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.function.Supplier;

/**
 * Runs a <em>tile</em>: several queries over the same segments, on one thread. Each does its best-first phase alone, and
 * most then finish alone. Those that still need much of the data sweep it in lockstep, so that a block is read from
 * memory once for all of them.
 */
final class TiledSearch {
    /** The most queries in a tile: enough to amortise fetching a block. */
    static final int TILE = 128;

    private TiledSearch() {}

    /** Takes the searches lazily, so that one that finishes alone can pass its scratch arrays on to the next. */
    static List<SearchCounts> run(Iterator<Search> searches) {
        List<Supplier<SearchCounts>> results = new ArrayList<>();
        List<Search> sweeping = new ArrayList<>();
        searches.forEachRemaining(search -> {
            search.bestFirst();
            if (search.gainsBySharedSweep()) {
                sweeping.add(search);
                results.add(search::finish);
            } else {
                SearchCounts counts = search.finish();
                results.add(() -> counts);
            }
        });
        Int16PrefilterCache cache = new Int16PrefilterCache(Frontier.STRIDE);
        for (int end = Frontier.STRIDE;
                !sweeping.isEmpty() && end <= sweeping.get(0).endBlock();
                end += Frontier.STRIDE) {
            for (Search search : sweeping) {
                search.sweepTo(end, cache);
            }
        }
        return results.stream().map(Supplier::get).toList();
    }
}
