package io.almagest.index.kernel;

/**
 * A signature's weighted centroids in column-major order, padded with zero weights to fill whole SIMD vectors.
 * Immutable.
 */
public final class Centroids {
    private static final int PADDING = 8;

    final int dimension;
    final int count;

    /** The column of weights, and then a column for each coordinate. */
    final double[] columns;

    /** Transposes {@code rows}, which holds each centroid's weight and then its coordinates. */
    public Centroids(float[] rows, int dimension) {
        int given = rows.length / (dimension + 1);
        this.dimension = dimension;
        this.count = (given + PADDING - 1) / PADDING * PADDING;
        this.columns = new double[count * (dimension + 1)];
        for (int i = 0; i < given; i++) {
            for (int k = 0; k <= dimension; k++) {
                columns[k * count + i] = rows[i * (dimension + 1) + k];
            }
        }
    }
}
