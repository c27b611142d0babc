package io.almagest.index.kernel;

/** Weighted centroids as columns of doubles, padded with weightless ones to fill whole vectors. Immutable. */
public final class Centroids {
    private static final int PADDING = 8;

    final int dimension;
    final int count;

    /** The weights, and then each coordinate. */
    final double[] columns;

    /** Takes each centroid's weight and coordinates in turn. */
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
