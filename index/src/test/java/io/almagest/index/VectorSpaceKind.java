package io.almagest.index;

import io.almagest.index.kernel.Kernels;
import io.almagest.index.space.Space;
import java.util.Arrays;
import java.util.Random;

/** Each implementation of a vector space, with random settings. */
enum VectorSpaceKind {
    EUCLIDEAN,
    COSINE,
    ANGULAR,
    WEIGHTED,
    QUADRATIC,
    QUADRATIC_SINGULAR,
    MAHALANOBIS,
    MAHALANOBIS_SINGULAR;

    Space create(int dimension, Random random) {
        int half = (dimension + 1) / 2;
        return switch (this) {
            case EUCLIDEAN -> Fixture.space("euclidean", dimension);
            case COSINE -> Fixture.space("cosine", dimension);
            case ANGULAR -> Fixture.space("angular", dimension);
            case WEIGHTED ->
                Fixture.space(
                        "weighted-euclidean", random.doubles(dimension, 0, 9).toArray());
            case QUADRATIC -> Fixture.space("quadratic-form", gram(dimension, dimension + 2, random));
            case QUADRATIC_SINGULAR -> Fixture.space("quadratic-form", gram(dimension, half, random));
            case MAHALANOBIS -> Fixture.space("mahalanobis", gram(dimension, dimension + 2, random));
            case MAHALANOBIS_SINGULAR -> Fixture.space("mahalanobis", gram(dimension, half, random));
        };
    }

    /** A positive semi-definite matrix of at most this rank, whose dimensions have very different units. */
    private static double[][] gram(int dimension, int rank, Random random) {
        double[][] factors = new double[dimension][rank];
        for (double[] row : factors) {
            double unit = Math.pow(10, random.nextInt(5) - 2);
            Arrays.setAll(row, j -> unit * random.nextGaussian());
        }
        double[][] matrix = new double[dimension][dimension];
        for (int i = 0; i < dimension; i++) {
            double[] row = factors[i];
            Arrays.setAll(matrix[i], j -> Kernels.BEST.dot(row, factors[j]));
        }
        return matrix;
    }
}
