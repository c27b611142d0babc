package io.almagest.index.space.vector;

import io.almagest.index.space.Space;
import java.util.Arrays;
import java.util.List;

/** Makes the spaces that a matrix defines. A diagonal matrix needs no factoring, and gets the cheaper space. */
public final class MatrixSpaces {
    /** The greatest dimension of a full matrix. */
    public static final int MAX_FULL_DIMENSION = SquareMatrix.MAX_ROWS;

    private MatrixSpaces() {}

    /** √(zᵀAz). */
    public static Space quadraticForm(String name, double[][] rows) {
        SquareMatrix matrix = new SquareMatrix(rows);
        if (!matrix.isDiagonal()) {
            return new QuadraticFormSpace(name, matrix.symmetrised());
        }
        int nullity = zeros(matrix.diagonal());
        return new WeightedEuclideanSpace(
                name, matrix.diagonal(), nullity == 0 ? List.of() : List.of(pseudometricNotice(nullity)));
    }

    /** √(zᵀC⁻¹z). */
    public static Space mahalanobis(String name, double[][] rows) {
        SquareMatrix covariance = new SquareMatrix(rows);
        if (!covariance.isDiagonal()) {
            return new MahalanobisSpace(name, covariance.symmetrised());
        }
        int nullity = zeros(covariance.diagonal());
        double[] weights = Arrays.stream(covariance.diagonal())
                .map(variance -> variance == 0 ? 0 : 1 / variance)
                .toArray();
        return new WeightedEuclideanSpace(
                name, weights, nullity == 0 ? List.of() : List.of(singularCovarianceNotice(nullity, weights.length)));
    }

    private static int zeros(double[] diagonal) {
        return (int) Arrays.stream(diagonal).filter(entry -> entry == 0).count();
    }

    static String pseudometricNotice(int nullity) {
        return "the matrix is singular (null directions: " + nullity
                + "), so vectors that differ only along those are at distance 0";
    }

    static String singularCovarianceNotice(int nullity, int dimension) {
        return "the covariance is singular: the data does not vary in " + nullity + " of " + dimension
                + " directions (constant or dependent columns), and differences along those are ignored";
    }
}
