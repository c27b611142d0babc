package io.almagest.index.bound;

import io.almagest.index.kernel.Int16Prefilter;
import io.almagest.index.pivot.SimplexTable;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/** The sieves that were last copied out of their tables, which the searches of a tile share. For one thread. */
public final class PrefilterBuffer {
    private final int[][] sieves;
    private final int[] blocks;
    private @Nullable SimplexTable table;

    /** Keeps this many consecutive blocks: a power of two. */
    public PrefilterBuffer(int capacity) {
        this.sieves = new int[capacity][];
        this.blocks = new int[capacity];
    }

    @SuppressWarnings("ReferenceEquality")
    int[] read(SimplexTable from, int block) {
        if (from != table) {
            table = from;
            Arrays.fill(blocks, -1);
            int words = Int16Prefilter.words(from.dimension());
            Arrays.setAll(sieves, i -> sieves[i] != null && sieves[i].length >= words ? sieves[i] : new int[words]);
        }
        int place = block & (blocks.length - 1);
        if (blocks[place] != block) {
            blocks[place] = block;
            from.readSieve(block, sieves[place]);
        }
        return sieves[place];
    }
}
