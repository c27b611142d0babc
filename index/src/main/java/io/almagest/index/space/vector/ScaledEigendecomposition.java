package io.almagest.index.space.vector;

import static java.util.Objects.requireNonNull;

import io.almagest.index.kernel.Kernels;
import io.almagest.index.space.InvalidInputException;
import io.almagest.index.space.Rounding;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.function.DoubleBinaryOperator;
import java.util.stream.IntStream;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.factory.DecompositionFactory_DDRM;
import org.ejml.interfaces.decomposition.EigenDecomposition_F64;

/**
 * A positive semi-definite matrix as S·V·Λ·Vᵀ·S, where the diagonal S scales it to a unit diagonal. Judging rank
 * and definiteness on that correlation form keeps the units of the dimensions from mattering.
 */
final class ScaledEigendecomposition {
    /** Below this fraction of the largest eigenvalue, a direction is rounding noise. */
    private static final double NULL_TOLERANCE = 1e-11;

    /** How negative an eigenvalue may be, as a fraction of the largest: a singular matrix saved as float32 passes. */
    private static final double NEGATIVE_TOLERANCE = 1e-6;

    @SuppressWarnings("ArrayRecordComponent")
    private record Axis(double eigenvalue, double[] direction) {}

    private final double[] scales;
    private final double[][] correlation;
    private final List<Axis> axes;

    private ScaledEigendecomposition(double[] scales, double[][] correlation, List<Axis> axes) {
        this.scales = scales;
        this.correlation = correlation;
        this.axes = axes;
    }

    static ScaledEigendecomposition of(double[][] symmetric) {
        int n = symmetric.length;
        double[] scales = new double[n];
        Arrays.setAll(scales, i -> StrictMath.sqrt(symmetric[i][i]));
        double[][] correlation = new double[n][n];
        for (int i = 0; i < n; i++) {
            for (int j = 0; j < n; j++) {
                correlation[i][j] = symmetric[i][j] == 0 ? 0 : symmetric[i][j] / (scales[i] * scales[j]);
                if (!(Math.abs(correlation[i][j]) <= 1 + NEGATIVE_TOLERANCE)) {
                    throw notSemiDefinite("the entry at row " + i + ", column " + j
                            + " is larger than the diagonal entries of that row and column allow");
                }
            }
        }
        return new ScaledEigendecomposition(scales, correlation, axesOf(correlation));
    }

    /** The axes by descending eigenvalue, so that a distance that is summed in this order can be abandoned soonest. */
    private static List<Axis> axesOf(double[][] correlation) {
        int n = correlation.length;
        EigenDecomposition_F64<DMatrixRMaj> eigen = DecompositionFactory_DDRM.eig(n, true, true);
        if (!eigen.decompose(new DMatrixRMaj(correlation))) {
            throw new InvalidInputException("the matrix's eigenvalues do not converge");
        }
        List<Axis> axes = IntStream.range(0, n)
                .mapToObj(i -> new Axis(eigen.getEigenvalue(i).real, requireNonNull(eigen.getEigenVector(i)).data))
                .sorted(Comparator.comparingDouble(Axis::eigenvalue).reversed())
                .toList();
        double largest = axes.get(0).eigenvalue();
        double smallest = axes.get(n - 1).eigenvalue();
        if (smallest < -NEGATIVE_TOLERANCE * largest) {
            throw notSemiDefinite("scaled to a unit diagonal, it has the eigenvalue " + (float) smallest);
        }
        // A negative eigenvalue shows how noisy the entries are; a positive one of that size is noise too.
        double noise = Math.max(NULL_TOLERANCE * largest, -4 * smallest);
        return axes.stream().filter(axis -> axis.eigenvalue() > noise).toList();
    }

    static InvalidInputException notSemiDefinite(String evidence) {
        return new InvalidInputException("the matrix is not positive semi-definite: " + evidence);
    }

    double[] scales() {
        return scales;
    }

    /** The number of null directions. */
    int nullity() {
        return scales.length - axes.size();
    }

    /** L = √Λ·Vᵀ·S, so that LᵀL is the matrix. */
    double[][] factor() {
        return rows((root, scale) -> root * scale);
    }

    /** W = √Λ⁻¹·Vᵀ·S⁻¹, so that WᵀW inverts the matrix on its range. */
    double[][] inverseFactor() {
        return rows((root, scale) -> scale == 0 ? 0 : 1 / (root * scale));
    }

    private double[][] rows(DoubleBinaryOperator weight) {
        double[][] rows = new double[axes.size()][scales.length];
        for (int i = 0; i < rows.length; i++) {
            Axis axis = axes.get(i);
            double root = StrictMath.sqrt(axis.eigenvalue());
            Arrays.setAll(rows[i], j -> axis.direction()[j] * weight.applyAsDouble(root, scales[j]));
        }
        return rows;
    }

    /** Bounds the norm of S⁻¹(A − LᵀL)S⁻¹ by measuring it, so that nothing rests on the solver's accuracy. */
    double residual() {
        int n = scales.length;
        double[][] columns = new double[n][axes.size()];
        for (int j = 0; j < n; j++) {
            for (int i = 0; i < axes.size(); i++) {
                columns[j][i] =
                        axes.get(i).direction()[j] * StrictMath.sqrt(axes.get(i).eigenvalue());
            }
        }
        double squares = 0;
        for (int i = 0; i < n; i++) {
            for (int j = 0; j < n; j++) {
                double error = correlation[i][j] - Kernels.INSTANCE.dot(columns[i], columns[j]);
                squares += error * error;
            }
        }
        // Each of the n² entries, none much above 1, was itself measured with up to n + 16 roundings.
        return Math.sqrt(squares) + (n + 16.0) * n * Rounding.DOUBLE_UNIT;
    }
}
