package io.almagest.index.space.vector;

import io.almagest.index.kernel.Kernels;
import io.almagest.index.space.Rounding;
import java.util.Arrays;
import java.util.stream.IntStream;

/** A matrix applied to vectors, with a bound on the rounding. */
final class LinearMap {
    private final double[][] rows;
    private final double[][] columns;
    private final double[] columnNorms;

    LinearMap(double[][] rows) {
        this.rows = rows;
        this.columns = IntStream.range(0, rows[0].length)
                .mapToObj(j -> Arrays.stream(rows).mapToDouble(row -> row[j]).toArray())
                .toArray(double[][]::new);
        this.columnNorms = Arrays.stream(columns)
                .mapToDouble(column -> Math.sqrt(Kernels.INSTANCE.dot(column, column)))
                .toArray();
    }

    int columns() {
        return columnNorms.length;
    }

    /**
     * Multiplies a column at a time, which the JIT vectorises without reordering any sum: every server must get the
     * same image.
     */
    double[] apply(float[] vector) {
        double[] image = new double[rows.length];
        for (int j = 0; j < vector.length; j++) {
            double[] column = columns[j];
            double weight = vector[j];
            for (int i = weight == 0 ? image.length : 0; i < image.length; i++) {
                image[i] += column[i] * weight;
            }
        }
        return image;
    }

    /** |Mz|, summed in one fixed order. */
    double normOfImage(SparseDifference z) {
        double sum = 0;
        for (double[] row : rows) {
            double coordinate = z.dot(row);
            sum += coordinate * coordinate;
        }
        return StrictMath.sqrt(sum);
    }

    /** Mx is a sum of n columns, each rounded at most n + 1 times; doubling that is a margin for this estimate. */
    double absoluteError(float[] vector) {
        double magnitude = 0;
        for (int j = 0; j < vector.length; j++) {
            magnitude += columnNorms[j] * Math.abs(vector[j]);
        }
        return 2 * (vector.length + 1) * Rounding.DOUBLE_UNIT * magnitude + SquareMatrix.UNDERFLOW;
    }
}
