package io.almagest.index.space.vector;

import java.util.List;

/** √(zᵀC⁻¹z) for a covariance C, computed as |Wz| with W the whitening of C. Null directions of C are ignored. */
final class MahalanobisSpace extends EuclideanEmbeddingSpace {
    private final LinearMap whitening;
    private final int nullity;

    MahalanobisSpace(String name, double[][] covariance) {
        super(name);
        ScaledEigendecomposition decomposition = ScaledEigendecomposition.of(covariance);
        this.whitening = new LinearMap(decomposition.inverseFactor());
        this.nullity = decomposition.nullity();
    }

    @Override
    public int dimension() {
        return whitening.columns();
    }

    @Override
    double referenceDistance(VectorPoint query, float[] object, SparseDifference scratch) {
        return whitening.normOfImage(scratch.of(query.values(), object));
    }

    @Override
    double[] embed(float[] vector) {
        return whitening.apply(vector);
    }

    /**
     * Counts the map's error once for the embedding, and once for the reference, since |z| ≤ |x| + |y| in every
     * component.
     */
    @Override
    double absoluteError(float[] vector) {
        return 2 * whitening.absoluteError(vector);
    }

    @Override
    public List<String> notices() {
        return nullity == 0 ? List.of() : List.of(MatrixSpaces.singularCovarianceNotice(nullity, dimension()));
    }
}
