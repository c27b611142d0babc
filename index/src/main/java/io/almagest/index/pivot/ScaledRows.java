package io.almagest.index.pivot;

import java.util.Arrays;

/**
 * Rows of doubles, kept as floats in multiples of one power of two, so that none exceeds 1 whatever the scale of the
 * data. An entry loses a float's precision, and at most the least float more by underflow. For one thread.
 */
final class ScaledRows {
    /** Below any number that matters, and far enough from a double's limits to divide by. */
    private static final double SMALLEST_UNIT = 0x1p-600;

    final float[][] rows;
    private final double[] units;
    private int size;

    ScaledRows(int count) {
        this.rows = new float[count][];
        this.units = new double[count];
    }

    void add(double[] values) {
        double largest = SMALLEST_UNIT;
        for (double value : values) {
            largest = Math.abs(value) > largest ? Math.abs(value) : largest;
        }
        double unit = Math.scalb(2.0, Math.getExponent(largest));
        double inverse = 1 / unit;
        float[] row = new float[values.length];
        for (int i = 0; i < row.length; i++) {
            row[i] = (float) (values[i] * inverse);
        }
        add(row, unit);
    }

    void add(float[] row, double unit) {
        rows[size] = row;
        units[size++] = unit;
    }

    /** The mean of a row's values. */
    double mean(int row) {
        double sum = 0;
        for (float value : rows[row]) {
            sum += value;
        }
        return sum / rows[row].length * units[row];
    }

    /** Rescales some rows to the largest of their units, and returns it. Idempotent. */
    double unify(int[] chosen) {
        double unit = Arrays.stream(chosen).mapToDouble(row -> units[row]).max().orElseThrow();
        for (int row : chosen) {
            double shrink = units[row] / unit;
            for (int i = 0; shrink != 1 && i < rows[row].length; i++) {
                rows[row][i] = (float) (rows[row][i] * shrink);
            }
            units[row] = unit;
        }
        return unit;
    }

    float[][] inOrder(int[] order) {
        return Arrays.stream(order).mapToObj(row -> rows[row]).toArray(float[][]::new);
    }
}
