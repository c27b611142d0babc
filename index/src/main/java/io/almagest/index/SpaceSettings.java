package io.almagest.index;

import io.almagest.index.kernel.Similarity;
import org.jspecify.annotations.Nullable;

/**
 * A distance's name and parameters. A parameter that the distance does not take is left null or empty.
 *
 * @param matrix the matrix's rows
 * @param p Minkowski's exponent
 */
@SuppressWarnings("ArrayRecordComponent")
public record SpaceSettings(
        String distance,
        double[][] matrix,
        @Nullable Double p,
        @Nullable Similarity similarity,
        @Nullable Double alpha) {
    public static SpaceSettings of(String distance) {
        return new SpaceSettings(distance, new double[0][], null, null, null);
    }

    public SpaceSettings withMatrix(double[][] rows) {
        return new SpaceSettings(distance, rows, p, similarity, alpha);
    }

    public SpaceSettings withP(double exponent) {
        return new SpaceSettings(distance, matrix, exponent, similarity, alpha);
    }

    public SpaceSettings withSimilarity(Similarity function, @Nullable Double itsAlpha) {
        return new SpaceSettings(distance, matrix, p, function, itsAlpha);
    }
}
