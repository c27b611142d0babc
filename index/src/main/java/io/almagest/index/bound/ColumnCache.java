package io.almagest.index.bound;

import static io.almagest.index.kernel.BlockKernels.BLOCK;

import io.almagest.index.kernel.BlockKernels;
import io.almagest.index.kernel.Int16Columns;
import io.almagest.index.kernel.LinearBounds;
import io.almagest.index.memory.Int32Slice;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/** The pivot columns of the current block or group, each copied out of its table when a test first needs it. */
final class ColumnCache {
    final float[] loaded;
    long columnsLoaded;

    private final Int32Slice table;
    private final int columnLength;

    /** Takes a column of {@link Int16Columns} on its way to floats; null if the table has floats. */
    private final int @Nullable [] packed;

    private final boolean roots;
    private final int[] blockOf;
    private final int[] wanted;
    private int wantedCount;

    @SuppressWarnings("UnusedVariable")
    private int prefetched;

    ColumnCache(Int32Slice table, boolean quantized, int pivots, boolean roots, ScratchArrays scratch) {
        this.table = table;
        this.columnLength = quantized ? Int16Columns.LENGTH : BLOCK;
        this.packed = quantized ? new int[columnLength] : null;
        this.roots = roots;
        this.loaded = scratch.floats(pivots * BLOCK);
        this.blockOf = new int[pivots];
        this.wanted = new int[pivots];
        Arrays.fill(blockOf, -1);
    }

    void want(int block, int pivot) {
        if (blockOf[pivot] != block) {
            blockOf[pivot] = block;
            wanted[wantedCount++] = pivot;
            prefetched |= table.prefetch((block * blockOf.length + pivot) * columnLength, columnLength);
        }
    }

    /** Copies the columns that {@link #want} has prefetched. */
    void load(int block) {
        columnsLoaded += wantedCount;
        for (; wantedCount > 0; wantedCount--) {
            int pivot = wanted[wantedCount - 1];
            int start = (block * blockOf.length + pivot) * columnLength;
            if (packed == null) {
                table.read(start, loaded, pivot * BLOCK, BLOCK);
            } else {
                table.read(start, packed, 0, columnLength);
                BlockKernels.INSTANCE.widen(packed, loaded, pivot * BLOCK);
            }
            for (int i = pivot * BLOCK; roots && i < (pivot + 1) * BLOCK; i++) {
                loaded[i] = (float) Math.sqrt(loaded[i]);
            }
        }
    }

    /** Raises the 64 lower bounds of a block or group by the tests in [from, to). */
    static void raise(
            int block, LinearBounds tests, int from, int to, ColumnCache plus, ColumnCache minus, float[] bounds) {
        for (int test = from; test < to; test++) {
            plus.want(block, tests.plusPivot(test));
            minus.want(block, tests.minusPivot(test));
        }
        plus.load(block);
        minus.load(block);
        BlockKernels.INSTANCE.raiseBounds(tests, from, to, plus.loaded, minus.loaded, bounds);
    }
}
