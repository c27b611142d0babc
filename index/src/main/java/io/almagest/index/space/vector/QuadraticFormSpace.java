package io.almagest.index.space.vector;

import io.almagest.index.space.Rounding;
import java.util.List;

/**
 * √(zᵀAz) with z = x − y. The reference evaluates that formula as it stands, so that integer data keeps its exact
 * ties. The index factors A ≈ LᵀL once and works on Lx.
 */
final class QuadraticFormSpace extends EuclideanEmbeddingSpace {
    private final double[][] matrix;
    private final ScaledEigendecomposition decomposition;
    private final LinearMap factor;
    private final double errorPerLength;

    QuadraticFormSpace(String name, double[][] symmetric) {
        super(name);
        this.matrix = symmetric;
        this.decomposition = ScaledEigendecomposition.of(symmetric);
        this.factor = new LinearMap(decomposition.factor());
        // With S the diagonal scaling, zᵀAz and |Lz|² differ by at most η·|Sz|²: the factor's residual, plus 2n + 4
        // roundings in the reference of terms that sum to at most n·|Sz|². Roots differ by at most √η·|Sz|, and
        // |Sz| ≤ |Sx| + |Sy|. Doubling η is a margin for rounding in this estimate.
        double n = symmetric.length;
        double eta = decomposition.residual() + (2 * n + 4) * n * Rounding.DOUBLE_UNIT;
        this.errorPerLength = Math.sqrt(2 * eta);
    }

    @Override
    public int dimension() {
        return matrix.length;
    }

    @Override
    double referenceDistance(VectorPoint query, float[] object, SparseDifference scratch) {
        return StrictMath.sqrt(Math.max(0, scratch.of(query.values(), object).quadraticForm(matrix)));
    }

    @Override
    double[] embed(float[] vector) {
        return factor.apply(vector);
    }

    @Override
    double absoluteError(float[] vector) {
        return errorPerLength * SquareMatrix.scaledNorm(decomposition.scales(), vector) + factor.absoluteError(vector);
    }

    @Override
    public List<String> notices() {
        return decomposition.nullity() == 0
                ? List.of()
                : List.of(MatrixSpaces.pseudometricNotice(decomposition.nullity()));
    }
}
