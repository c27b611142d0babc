package io.almagest.index.pivot;

import static io.almagest.index.kernel.BlockKernels.BLOCK;

import io.almagest.index.kernel.SortKeys;
import java.util.Arrays;

/**
 * Orders objects as the leaves of a k-d tree, so that each block, and each group of blocks, is compact. The order
 * affects only speed.
 */
final class BlockLayout {
    private static final int SAMPLE = 128;

    private final float[][] rows;
    private final int columns;

    /** Each object's position in the low half, under its key for the current split. */
    private final long[] keys;

    private BlockLayout(float[][] rows, int columns, int[] objects) {
        this.rows = rows;
        this.columns = Math.min(columns, rows[0].length);
        this.keys = Arrays.stream(objects).asLongStream().toArray();
    }

    /** Reorders some rows' positions by their first {@code columns}. The first {@code usual} of them stay before the rest. */
    static int[] arrange(float[][] rows, int columns, int[] objects, int usual) {
        BlockLayout layout = new BlockLayout(rows, columns, objects);
        layout.split(0, usual);
        layout.split(usual, objects.length);
        return Arrays.stream(layout.keys).mapToInt(key -> (int) key).toArray();
    }

    private void split(int from, int to) {
        if (from / BLOCK >= (to - 1) / BLOCK) {
            return;
        }
        int column = widestColumn(from, to);
        for (int i = from; i < to; i++) {
            int object = (int) keys[i];
            keys[i] = SortKeys.of(rows[object][column], object);
        }
        int whole = from / (BLOCK * BLOCK) < (to - 1) / (BLOCK * BLOCK) ? BLOCK * BLOCK : BLOCK;
        int middle = (from / whole + (to + whole - 1) / whole) / 2 * whole;
        SortKeys.select(keys, from, to, middle);
        split(from, middle);
        split(middle, to);
    }

    private int widestColumn(int from, int to) {
        int count = Math.min(SAMPLE, to - from);
        float[] origin = rows[(int) keys[from]];
        double[] sums = new double[columns];
        double[] squares = new double[columns];
        for (int i = 0; i < count; i++) {
            float[] row = rows[(int) keys[from + (int) ((long) i * (to - from) / count)]];
            for (int c = 0; c < columns; c++) {
                double offset = (double) row[c] - origin[c];
                sums[c] += offset;
                squares[c] += offset * offset;
            }
        }
        int widest = 0;
        for (int c = 0; c < columns; c++) {
            squares[c] -= sums[c] * sums[c] / count;
            widest = squares[c] > squares[widest] ? c : widest;
        }
        return widest;
    }
}
