package io.almagest.index.pivot;

import static io.almagest.index.kernel.BlockKernels.BLOCK;

import java.util.Arrays;
import java.util.SplittableRandom;
import java.util.stream.LongStream;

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

    private BlockLayout(float[][] rows, int columns) {
        this.rows = rows;
        this.columns = Math.min(columns, rows[0].length);
        this.keys = LongStream.range(0, rows.length).toArray();
    }

    /** Splits on the first {@code columns} of the rows. */
    static int[] arrange(float[][] rows, int columns) {
        BlockLayout layout = new BlockLayout(rows, columns);
        layout.split(0, rows.length);
        return Arrays.stream(layout.keys).mapToInt(key -> (int) key).toArray();
    }

    private void split(int from, int to) {
        if (to - from <= BLOCK) {
            return;
        }
        int column = widestColumn(from, to);
        for (int i = from; i < to; i++) {
            int object = (int) keys[i];
            int bits = Float.floatToRawIntBits(rows[object][column]);
            keys[i] = (long) (bits < 0 ? bits ^ Integer.MAX_VALUE : bits) << 32 | object;
        }
        int whole = to - from > BLOCK * BLOCK ? BLOCK * BLOCK : BLOCK;
        int middle = from + (to - from + whole - 1) / whole / 2 * whole;
        select(from, to - 1, middle);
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

    /** Quickselect: afterwards no key before {@code rank} exceeds any from it on. The keys are distinct. */
    private void select(int low, int high, int rank) {
        SplittableRandom random = new SplittableRandom(rank);
        while (low < high) {
            long pivot = keys[random.nextInt(low, high + 1)];
            int i = low;
            int j = high;
            while (i <= j) {
                if (keys[i] < pivot) {
                    i++;
                } else if (keys[j] > pivot) {
                    j--;
                } else {
                    long key = keys[i];
                    keys[i++] = keys[j];
                    keys[j--] = key;
                }
            }
            high = rank <= j ? j : high;
            low = rank > j ? (rank >= i ? i : high) : low;
        }
    }
}
