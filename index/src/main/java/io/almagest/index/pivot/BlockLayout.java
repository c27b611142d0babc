package io.almagest.index.pivot;

import static io.almagest.index.kernel.Kernels.BLOCK;

import io.almagest.index.kernel.Kernels;
import java.util.Arrays;
import java.util.Comparator;
import java.util.stream.IntStream;

/**
 * Orders objects so that each run of 64 has similar distances to every pivot, and so has thin shells. It halves the
 * rows again and again across the direction in which they spread most. The order affects only speed.
 */
final class BlockLayout {
    private static final int SAMPLE = 128;
    private static final int POWER_ITERATIONS = 4;

    private final float[][] rows;
    private final int[] order;
    private final long[] keys;

    private BlockLayout(float[][] rows) {
        this.rows = rows;
        this.order = IntStream.range(0, rows.length).toArray();
        this.keys = new long[rows.length];
    }

    static int[] arrange(float[][] rows) {
        BlockLayout layout = new BlockLayout(rows);
        layout.split(0, rows.length);
        return layout.order;
    }

    private void split(int from, int to) {
        int blocks = (to - from + BLOCK - 1) / BLOCK;
        if (blocks < 2) {
            return;
        }
        double[] axis = widestAxis(from, to);
        for (int i = from; i < to; i++) {
            int bits = Float.floatToRawIntBits(project(rows[order[i]], axis));
            int sortable = bits < 0 ? bits ^ Integer.MAX_VALUE : bits;
            keys[i] = (long) sortable << 32 | order[i];
        }
        Arrays.sort(keys, from, to);
        for (int i = from; i < to; i++) {
            order[i] = (int) keys[i];
        }
        int middle = from + blocks / 2 * BLOCK;
        split(from, middle);
        split(middle, to);
    }

    /** Approximates the first principal axis of a sample of the rows, by power iteration. */
    private double[] widestAxis(int from, int to) {
        double[][] sample = centredSample(from, to);
        double[] axis = Arrays.stream(sample)
                .max(Comparator.comparingDouble(row -> Kernels.BEST.dot(row, row)))
                .orElseThrow();
        for (int iteration = 0; iteration < POWER_ITERATIONS; iteration++) {
            double[] next = new double[axis.length];
            for (double[] row : sample) {
                double weight = Kernels.BEST.dot(row, axis);
                for (int p = 0; p < next.length; p++) {
                    next[p] += weight * row[p];
                }
            }
            double length = Math.sqrt(Kernels.BEST.dot(next, next));
            if (length == 0) {
                break;
            }
            Arrays.setAll(next, p -> next[p] / length);
            axis = next;
        }
        return axis;
    }

    private double[][] centredSample(int from, int to) {
        int count = Math.min(SAMPLE, to - from);
        double[][] sample = new double[count][rows[0].length];
        double[] mean = new double[rows[0].length];
        for (int i = 0; i < count; i++) {
            float[] row = rows[order[from + (int) ((long) i * (to - from) / count)]];
            for (int p = 0; p < row.length; p++) {
                sample[i][p] = row[p];
                mean[p] += (double) row[p] / count;
            }
        }
        for (double[] row : sample) {
            for (int p = 0; p < row.length; p++) {
                row[p] -= mean[p];
            }
        }
        return sample;
    }

    private static float project(float[] row, double[] axis) {
        double sum = 0;
        for (int p = 0; p < row.length; p++) {
            sum += row[p] * axis[p];
        }
        return (float) sum;
    }
}
