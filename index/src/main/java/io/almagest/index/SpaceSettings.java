package io.almagest.index;

/**
 * Everything that defines a space.
 *
 * @param dimension the length of the vectors; 0 takes it from the matrix, or else leaves it to the caller
 * @param matrix its rows, or none
 */
@SuppressWarnings("ArrayRecordComponent")
public record SpaceSettings(String distance, int dimension, double[][] matrix) {
    public static SpaceSettings of(String distance, int dimension) {
        return new SpaceSettings(distance, dimension, new double[0][]);
    }

    public SpaceSettings withMatrix(double[][] rows) {
        return new SpaceSettings(distance, dimension, rows);
    }
}
