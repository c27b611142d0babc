package io.almagest.index.space.vector;

import io.almagest.index.kernel.Kernels;
import io.almagest.index.space.Rounding;
import java.util.Arrays;

/** A matrix applied to vectors, with a bound on the rounding. */
final class LinearMap {
    private final double[][] rows;
    private final double[] columnNorms;

    LinearMap(double[][] rows) {
        this.rows = rows;
        this.columnNorms = new double[rows[0].length];
        Arrays.setAll(
                columnNorms,
                j -> Math.sqrt(
                        Arrays.stream(rows).mapToDouble(row -> row[j] * row[j]).sum()));
    }

    int columns() {
        return columnNorms.length;
    }

    double[] apply(float[] vector) {
        double[] widened = new double[vector.length];
        Arrays.setAll(widened, i -> vector[i]);
        double[] image = new double[rows.length];
        Arrays.setAll(image, i -> Kernels.BEST.dot(rows[i], widened));
        return image;
    }

    /** |M(a − b)|, in one fixed order. */
    double normOfDifference(float[] a, float[] b) {
        double sum = 0;
        for (double[] row : rows) {
            double coordinate = dotWithDifference(row, a, b);
            sum += coordinate * coordinate;
        }
        return StrictMath.sqrt(sum);
    }

    static double dotWithDifference(double[] row, float[] a, float[] b) {
        double sum = 0;
        for (int j = 0; j < row.length; j++) {
            sum += row[j] * ((double) a[j] - b[j]);
        }
        return sum;
    }

    /** Mx is a sum of n columns, each rounded at most n + 1 times; twice that is room for this estimate. */
    double absoluteError(float[] vector) {
        double magnitude = 0;
        for (int j = 0; j < vector.length; j++) {
            magnitude += columnNorms[j] * Math.abs(vector[j]);
        }
        return 2 * (vector.length + 1) * Rounding.DOUBLE_UNIT * magnitude + SquareMatrix.UNDERFLOW;
    }
}
