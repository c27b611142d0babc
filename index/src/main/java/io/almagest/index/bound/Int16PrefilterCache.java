package io.almagest.index.bound;

import io.almagest.index.kernel.Int16Prefilter;
import io.almagest.index.pivot.SimplexTable;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/** Caches blocks' pre-filter data on the heap, so that the queries of a tile copy it out of the table once. For one thread. */
public final class Int16PrefilterCache {
    private final int[][] prefilters;
    private final int[] blocks;
    private @Nullable SimplexTable table;

    /** @param capacity how many consecutive blocks to keep; a power of two */
    public Int16PrefilterCache(int capacity) {
        this.prefilters = new int[capacity][];
        this.blocks = new int[capacity];
    }

    @SuppressWarnings("ReferenceEquality")
    int[] read(SimplexTable from, int block) {
        if (from != table) {
            table = from;
            Arrays.fill(blocks, -1);
            int words = Int16Prefilter.sizeInInts(from.dimension());
            Arrays.setAll(
                    prefilters,
                    i -> prefilters[i] != null && prefilters[i].length >= words ? prefilters[i] : new int[words]);
        }
        int place = block & (blocks.length - 1);
        if (blocks[place] != block) {
            blocks[place] = block;
            from.readPrefilter(block, prefilters[place]);
        }
        return prefilters[place];
    }
}
