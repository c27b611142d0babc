package io.almagest.index.pivot;

import static java.util.Objects.requireNonNull;

import io.almagest.index.kernel.Kernels;
import io.almagest.index.space.Rounding;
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
 * <p>For weights c that sum to 0, −½·Σcᵢ·xpᵢ² is the inner product of x with the vector Σcᵢpᵢ, plus a constant. Those
 * vectors make a linear map P, and need not be orthonormal. It is enough that P lengthens nothing: the altitude √(|x|² −
 * |Px|²) is then a seminorm, so |Px − Py|² and the squared difference of the altitudes sum to at most |x − y|².
 *
 * <p>The pivots' Gram matrix is known only to within some g. So an eigenvector is divided by √(λ + 2g) and not by √λ, as in
 * ridge regression. An axis along which the pivots hardly spread fades out, and its share goes to the altitude. That is why
 * dependent pivots are safe. Immutable.
 */
public final class SimplexBasis {
    /**
     * A point's projection, in multiples of {@link #unit}.
     *
     * @param error how far it may be from the true apex; infinite if the point is too remote to place
     */
    @SuppressWarnings("ArrayRecordComponent")
    public record Apex(double[] coordinates, double error) {}

    @SuppressWarnings("ArrayRecordComponent")
    private record Eigenpair(double value, double[] vector) {}

    /** The altitude is left at 0 if its rounding may exceed this share of the distance between neighbouring pivots. */
    private static final double MAX_ALTITUDE_ERROR = 0.05;

    private final double unit;
    private final double[] rowMeans;
    private final double halfMean;
    private final double pivotSquareError;
    private final double[][] axes;
    private final double[] axisNorms;
    private final double axesNorm;
    private final boolean hasAltitude;
    private final boolean precise;

    SimplexBasis(double[][] pairDistances, Rounding rounding) {
        int n = pairDistances.length;
        double largest = Arrays.stream(pairDistances)
                .flatMapToDouble(Arrays::stream)
                .max()
                .orElseThrow();
        this.unit = largest < Double.MIN_NORMAL ? 1 : Math.scalb(1.0, Math.getExponent(largest));
        double[][] squares = Arrays.stream(pairDistances)
                .map(row -> Arrays.stream(row).map(gap -> square(gap / unit)).toArray())
                .toArray(double[][]::new);
        this.rowMeans = Arrays.stream(squares).mapToDouble(SimplexBasis::mean).toArray();
        this.halfMean = mean(rowMeans) / 2;
        this.pivotSquareError = squareError(square(largest / unit), rounding);

        double[][] gram = new double[n][n];
        for (int i = 0; i < n; i++) {
            for (int j = 0; j < n; j++) {
                gram[i][j] = ((rowMeans[i] + rowMeans[j]) - squares[i][j]) / 2 - halfMean;
            }
        }
        double gramError = n * pivotSquareError;
        this.axes = axesOf(gram, gramError);
        this.axisNorms = Arrays.stream(axes).mapToDouble(SimplexBasis::norm).toArray();
        this.axesNorm = norm(axisNorms);

        double spacing = squaredSpacing(squares);
        // What place() gives as the altitude's squared error, for a point as far out on each axis as a typical pivot.
        this.hasAltitude = 4 * (1 + axes.length) * pivotSquareError <= square(MAX_ALTITUDE_ERROR) * spacing;
        this.precise = gramError <= spacing && (axes.length > 0 || largest == 0);
    }

    /**
     * Bounds the error of a squared distance up to {@code square}: the space's own, plus that of a few sums over the pivots. There
     * is no cross term, since a space's absolute error bounds the root of a square's.
     */
    private double squareError(double square, Rounding rounding) {
        return (4 * rounding.relative() + 8 * (rowMeans.length + 8) * Rounding.DOUBLE_UNIT) * square
                + 2 * square(rounding.absolute() / unit)
                + Double.MIN_NORMAL;
    }

    /** The median squared distance from a pivot to the nearest other. */
    private static double squaredSpacing(double[][] squares) {
        return Arrays.stream(squares)
                .mapToDouble(row ->
                        Arrays.stream(row).filter(square -> square > 0).min().orElse(Double.POSITIVE_INFINITY))
                .sorted()
                .toArray()[squares.length / 2];
    }

    /** The rows of weights, widest axis first. */
    private static double[][] axesOf(double[][] gram, double gramError) {
        EigenDecomposition_F64<DMatrixRMaj> eigen = DecompositionFactory_DDRM.eig(gram.length, true, true);
        if (!eigen.decompose(new DMatrixRMaj(gram))) {
            return new double[0][];
        }
        List<Eigenpair> pairs = IntStream.range(0, gram.length)
                .filter(i -> eigen.getEigenvalue(i).real > 2 * gramError)
                .mapToObj(i -> new Eigenpair(
                        eigen.getEigenvalue(i).real, centred(requireNonNull(eigen.getEigenVector(i)).data)))
                .sorted(Comparator.comparingDouble(Eigenpair::value).reversed())
                .toList();
        if (!(residual(pairs, gram, gramError) <= gramError / 2)) {
            return new double[0][];
        }
        return pairs.stream()
                .map(pair -> Arrays.stream(pair.vector())
                        .map(weight -> weight / Math.sqrt(pair.value() + 2 * gramError))
                        .toArray())
                .toArray(double[][]::new);
    }

    /**
     * The norm of V(G + gI)Vᵀ − (Λ + gI), measured so that nothing rests on the solver's accuracy. The true Gram matrix is at
     * most G + gI. So the map lengthens nothing if this is at most g. Half of that is kept back for this sum's own
     * rounding, since g already allows eight times what sums over the pivots can lose.
     */
    private static double residual(List<Eigenpair> pairs, double[][] gram, double gramError) {
        double squares = 0;
        for (int i = 0; i < pairs.size(); i++) {
            double[] vector = pairs.get(i).vector();
            double[] image = new double[gram.length];
            Arrays.setAll(image, p -> Kernels.INSTANCE.dot(gram[p], vector) + gramError * vector[p]);
            for (int j = 0; j < pairs.size(); j++) {
                double expected = i == j ? pairs.get(i).value() + gramError : 0;
                squares += square(Kernels.INSTANCE.dot(image, pairs.get(j).vector()) - expected);
            }
        }
        return Math.sqrt(squares);
    }

    /**
     * False if rounding may have erased the axes along which neighbouring pivots differ, as when a few pivots are a million times
     * as far out. The bound is still exact then, but weak.
     */
    public boolean isPrecise() {
        return precise;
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
        double leverage = 0;
        for (int axis = 0; axis < axes.length; axis++) {
            apex[axis] = Kernels.INSTANCE.dot(axes[axis], centred);
            inSpan += square(apex[axis]);
            leverage += Math.abs(apex[axis]) * axisNorms[axis];
        }

        // A coordinate errs by at most its axis's norm times inputError.
        double entryError = squareError(largest, rounding) + pivotSquareError;
        double inputError = Math.sqrt(centred.length) * entryError / 2;
        double error = axesNorm * inputError;
        if (hasAltitude) {
            // The squared distance to the pivots' mean, less the part of it that lies in their span.
            double altitude = Math.sqrt(Math.max(0, total / centred.length - halfMean - inSpan));
            double squareError = 2 * entryError + 2 * leverage * inputError + square(error);
            // |√a − √b| is at most √|a − b|, and at most |a − b|/√a.
            error += Math.min(Math.sqrt(squareError), squareError / altitude);
            apex[axes.length] = altitude;
        }
        return Double.isFinite(error + inSpan + apex[axes.length])
                ? new Apex(apex, error)
                : new Apex(new double[apex.length], Double.POSITIVE_INFINITY);
    }

    int fingerprint() {
        return Arrays.deepHashCode(axes) + (hasAltitude ? 1 : 0);
    }

    /** In one fixed order, so that the axes are the same on every machine. */
    private static double mean(double[] values) {
        double sum = 0;
        for (double value : values) {
            sum += value;
        }
        return sum / values.length;
    }

    private static double[] centred(double[] values) {
        double mean = mean(values);
        return Arrays.stream(values).map(value -> value - mean).toArray();
    }

    private static double norm(double[] vector) {
        return Math.sqrt(Kernels.INSTANCE.dot(vector, vector));
    }

    private static double square(double x) {
        return x * x;
    }
}
