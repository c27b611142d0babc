package io.almagest.index.search;

import static io.almagest.index.kernel.BlockKernels.BLOCK;

import io.almagest.index.kernel.ProductKernels;
import java.util.ArrayList;
import java.util.List;
import java.util.function.BooleanSupplier;

/**
 * Runs a <em>tile</em>: several searches on one thread. Each does its best-first phase alone, and most then finish alone. Those
 * that still need much of the data sweep it in lockstep, so that a block of their segments is read from memory once for all,
 * and is tested for all by a {@link SharedSweep}.
 */
public final class TiledSearch {
    /** The most queries in a tile: enough to amortise fetching a block. */
    public static final int TILE = 256;

    private TiledSearch() {}

    /** Cuts a batch into tiles of about equal size, at least one for each thread if there are enough queries. */
    public static <T> List<List<T>> split(List<T> queries, int threads) {
        int count = Math.min(queries.size(), Math.max(threads, (queries.size() + TILE - 1) / TILE));
        List<List<T>> tiles = new ArrayList<>(count);
        for (long i = 0; i < count; i++) {
            tiles.add(queries.subList((int) (i * queries.size() / count), (int) ((i + 1) * queries.size() / count)));
        }
        return tiles;
    }

    /**
     * Runs a turn, until no search {@link PausableSearch#canRun can run} or the time is up. The searches hold all the state, so
     * the next turn may be with other ones.
     *
     * @param timeIsUp is asked after each step, so every turn makes progress
     */
    public static void run(List<PausableSearch> searches, BooleanSupplier timeIsUp) {
        List<PausableSearch> sweeping = new ArrayList<>();
        for (PausableSearch search : searches) {
            if (!search.runUntilSharedSweep(timeIsUp)) {
                return;
            }
            if (search.canRun() && search.awaitsSharedSweep()) {
                sweeping.add(search);
            }
        }
        if (sweeping.size() > 1 && !sweepTogether(sweeping, timeIsUp)) {
            return;
        }
        for (PausableSearch search : searches) {
            if (!search.runAlone(timeIsUp)) {
                return;
            }
        }
    }

    /** Returns false if the time ran out. */
    private static boolean sweepTogether(List<PausableSearch> sweeping, BooleanSupplier timeIsUp) {
        SharedSweep shared = sweeping.get(0).sharedSweep();
        int end = sweeping.stream().mapToInt(PausableSearch::sweptTo).min().orElseThrow();
        while (!sweeping.isEmpty()) {
            int start = end;
            end += strideWidth(start, sweeping.size());
            int strideEnd = end;
            sweeping.forEach(search -> search.perform(running -> running.join(shared, start, strideEnd)));
            if (!testStride(shared, sweeping, timeIsUp)) {
                return false;
            }
            for (PausableSearch search : sweeping) {
                if (!search.sweepTo(end, timeIsUp)) {
                    return false;
                }
            }
            sweeping.removeIf(search -> !search.canRun() || !search.awaitsSharedSweep());
        }
        return true;
    }

    /**
     * A wide stride spares each query's bookkeeping, whose state has left the cache by its next turn. But its radius is fixed
     * for the stride, so the first strides, in which that shrinks fastest, are narrow. So are those of too few queries for a product.
     */
    private static int strideWidth(int start, int queries) {
        return start == 0 || queries < ProductKernels.ROWS
                ? Frontier.STRIDE
                : Math.min(BLOCK, Integer.lowestOneBit(start));
    }

    /** A failure of the shared work, such as running out of memory, ends all the searches that share it. */
    private static boolean testStride(SharedSweep shared, List<PausableSearch> sweeping, BooleanSupplier timeIsUp) {
        try {
            return shared.run(timeIsUp);
        } catch (RuntimeException | Error e) {
            sweeping.forEach(search -> search.fail(e));
            return true;
        }
    }
}
