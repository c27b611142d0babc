package io.almagest.index.pivot;

import static java.util.Objects.requireNonNull;

import io.almagest.index.kernel.Kernels;
import io.almagest.index.space.Rounding;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.stream.IntStream;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.factory.DecompositionFactory_DDRM;
import org.ejml.interfaces.decomposition.EigenDecomposition_F64;

/**
 * Places a point of a Hilbert space by its distances to the pivots alone: its coordinates along the pivots' principal
 * axes, and then its altitude above their span. Two such <em>apexes</em> are no farther apart than their points. This
 * is the n-simplex projection of Connor, Vadicamo and Rabitti, in the axes of classical multidimensional scaling.
 *
 * <p>For weights c that sum to 0, −½·Σcᵢ·xpᵢ² is the inner product of x with the vector Σcᵢpᵢ, plus a constant. The
 * rows C are chosen so that those vectors are orthonormal: C·G·Cᵀ = I for the pivots' Gram matrix G. An axis along
 * which the pivots hardly spread would multiply rounding errors, so it is dropped, and its share goes to the altitude.
 * That is why dependent pivots are safe. Immutable.
 */
public final class SimplexBasis {
    /**
     * A point's projection, in multiples of {@link #unit}.
     *
     * @param error how far it may be from the true apex; infinite if the point is too remote to place
     */
    @SuppressWarnings("ArrayRecordComponent")
    public record Apex(double[] coordinates, double error) {}

    /** How far from orthonormal the rounding of the pivots' distances may leave the axes that are kept. */
    private static final double SKEW_BUDGET = 1e-5;

    private final double unit;
    private final double[] rowMeans;
    private final double halfMean;
    private final double largestSquare;
    private final double pivotSquareError;
    private final double[][] axes;
    private final double axesNorm;

    /** Bounds the norm of C·G·Cᵀ − I for the true G. It is measured, so nothing rests on the solver's accuracy. */
    private final double skew;

    SimplexBasis(double[][] pairDistances, Rounding rounding) {
        int n = pairDistances.length;
        double largest = Arrays.stream(pairDistances)
                .flatMapToDouble(Arrays::stream)
                .max()
                .orElseThrow();
        this.unit = largest < Double.MIN_NORMAL ? 1 : Math.scalb(1.0, Math.getExponent(largest));
        this.largestSquare = square(largest / unit);
        double[][] squares = Arrays.stream(pairDistances)
                .map(row -> Arrays.stream(row).map(gap -> square(gap / unit)).toArray())
                .toArray(double[][]::new);
        this.rowMeans = Arrays.stream(squares).mapToDouble(SimplexBasis::mean).toArray();
        this.halfMean = mean(rowMeans) / 2;
        this.pivotSquareError = squareError(largestSquare, rounding);

        double[][] gram = new double[n][n];
        for (int i = 0; i < n; i++) {
            for (int j = 0; j < n; j++) {
                gram[i][j] = ((rowMeans[i] + rowMeans[j]) - squares[i][j]) / 2 - halfMean;
            }
        }
        double gramError = n * pivotSquareError;
        double[][] kept = axesOf(gram, gramError);
        double measured = skewOf(kept, gram) + square(norm(kept)) * gramError;
        boolean sound = measured < 100 * SKEW_BUDGET;
        this.axes = sound ? kept : new double[0][];
        this.skew = sound ? measured : 0;
        this.axesNorm = norm(axes);
    }

    /** Bounds the error of a squared distance up to {@code square}: the space's own, plus that of a few sums over the pivots. */
    private double squareError(double square, Rounding rounding) {
        return (4 * rounding.relative() + 8 * (rowMeans.length + 8) * Rounding.DOUBLE_UNIT) * square
                + 2 * square(rounding.absolute() / unit)
                + Double.MIN_NORMAL;
    }

    private static double[][] axesOf(double[][] gram, double gramError) {
        EigenDecomposition_F64<DMatrixRMaj> eigen = DecompositionFactory_DDRM.eig(gram.length, true, true);
        if (!eigen.decompose(new DMatrixRMaj(gram))) {
            return new double[0][];
        }
        List<Integer> widestFirst = IntStream.range(0, gram.length)
                .boxed()
                .sorted(Comparator.comparingDouble(i -> -eigen.getEigenvalue(i).real))
                .toList();
        List<double[]> axes = new ArrayList<>();
        double spent = 0;
        for (int i : widestFirst) {
            double eigenvalue = eigen.getEigenvalue(i).real;
            spent += gramError / eigenvalue;
            if (!(eigenvalue > 0 && spent <= SKEW_BUDGET)) {
                break;
            }
            double[] direction = requireNonNull(eigen.getEigenVector(i)).data;
            double mean = mean(direction);
            axes.add(Arrays.stream(direction)
                    .map(weight -> (weight - mean) / Math.sqrt(eigenvalue))
                    .toArray());
        }
        return axes.toArray(double[][]::new);
    }

    private static double skewOf(double[][] axes, double[][] gram) {
        double squares = 0;
        for (int i = 0; i < axes.length; i++) {
            double[] axis = axes[i];
            double[] image = Arrays.stream(gram)
                    .mapToDouble(row -> Kernels.INSTANCE.dot(row, axis))
                    .toArray();
            for (int j = 0; j < axes.length; j++) {
                squares += square(Kernels.INSTANCE.dot(image, axes[j]) - (i == j ? 1 : 0));
            }
        }
        return Math.sqrt(squares);
    }

    /** The number of coordinates, the altitude included. */
    int dimension() {
        return axes.length + 1;
    }

    /** The distance that a coordinate of 1 stands for. */
    public double unit() {
        return unit;
    }

    public Apex place(double[] pivotDistances, Rounding rounding) {
        double[] centred = new double[rowMeans.length];
        double largest = 0;
        double total = 0;
        double inverseUnit = 1 / unit;
        for (int p = 0; p < centred.length; p++) {
            double square = square(pivotDistances[p] * inverseUnit);
            centred[p] = (rowMeans[p] - square) / 2;
            largest = square > largest ? square : largest;
            total += square;
        }
        double[] apex = new double[dimension()];
        double inSpan = 0;
        for (int axis = 0; axis < axes.length; axis++) {
            apex[axis] = Kernels.INSTANCE.dot(axes[axis], centred);
            inSpan += square(apex[axis]);
        }
        // The squared distance to the pivots' mean, less the part of it that lies in their span.
        double altitude = Math.sqrt(Math.max(0, total / centred.length - halfMean - inSpan));
        apex[axes.length] = altitude;

        double entryError = squareError(largest, rounding) + pivotSquareError;
        double inputError = axesNorm * Math.sqrt(centred.length) * entryError / 2;
        double spanError = inputError + skew * (Math.sqrt(inSpan) + inputError);
        double altitudeSquareError = 2 * entryError + spanError * (2 * Math.sqrt(inSpan) + spanError);
        // |√a − √b| is at most √|a − b|, and at most |a − b|/√a.
        double error = spanError + Math.min(Math.sqrt(altitudeSquareError), altitudeSquareError / altitude);
        return Double.isFinite(error + altitude)
                ? new Apex(apex, error)
                : new Apex(new double[apex.length], Double.POSITIVE_INFINITY);
    }

    int fingerprint() {
        return Arrays.deepHashCode(axes);
    }

    /** In one fixed order, so that the axes are the same on every machine. */
    private static double mean(double[] values) {
        double sum = 0;
        for (double value : values) {
            sum += value;
        }
        return sum / values.length;
    }

    private static double norm(double[][] rows) {
        return Math.sqrt(Arrays.stream(rows)
                .mapToDouble(row -> Kernels.INSTANCE.dot(row, row))
                .sum());
    }

    private static double square(double x) {
        return x * x;
    }
}
