package io.almagest.index.space.vector;

/**
 * The difference z = x − y as a sparse vector, since zeros add nothing to a sum. Histograms are mostly zeros, so a
 * matrix distance between them takes a small part of its n² steps. Reusable, for one thread.
 */
final class SparseDifference {
    private int[] positions = {};
    private double[] values = {};
    private int size;

    SparseDifference of(float[] x, float[] y) {
        if (positions.length < x.length) {
            positions = new int[x.length];
        }
        dense(x.length);
        int count = 0;
        for (int i = 0; i < x.length; i++) {
            positions[count] = i;
            values[count] = (double) x[i] - y[i];
            count += x[i] != y[i] ? 1 : 0;
        }
        size = count;
        return this;
    }

    /** Lends its array for a dense vector of this length, which ends the difference that it held. */
    double[] dense(int length) {
        values = values.length < length ? new double[length] : values;
        return values;
    }

    double dot(double[] row) {
        double sum = 0;
        for (int j = 0; j < size; j++) {
            sum += row[positions[j]] * values[j];
        }
        return sum;
    }

    /** zᵀAz. */
    double quadraticForm(double[][] matrix) {
        double sum = 0;
        for (int i = 0; i < size; i++) {
            sum += values[i] * dot(matrix[positions[i]]);
        }
        return sum;
    }
}
