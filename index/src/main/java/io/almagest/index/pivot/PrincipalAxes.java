package io.almagest.index.pivot;

import io.almagest.index.kernel.Kernels;
import io.almagest.index.space.Datum;
import io.almagest.index.space.InvalidInputException;
import io.almagest.index.space.Space;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Objects;
import java.util.stream.IntStream;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.factory.DecompositionFactory_DDRM;
import org.ejml.interfaces.decomposition.EigenDecomposition_F64;

/**
 * Moves centroids a little, so that the axes of their simplex become the data's principal axes, in order. The simplex bound
 * then reaches the same strength with about a sixth fewer coordinates, and the pivots are still nearly centroids, as Ptolemy's
 * bound wants them. It affects only speed.
 */
final class PrincipalAxes {
    /** What {@link #align} costs, in distances for each object of the sample and each centroid. */
    static final int PASSES = 4;

    /** With fewer coordinates or pivots, every query reads most of the simplex table anyway. */
    private static final int MIN_AXES = 60;

    /** Each axis is this much narrower than the one before it at least, which fixes their order. */
    private static final double NARROWING = 0.999;

    private PrincipalAxes() {}

    /** Returns the centroids as they are if the space has no {@link Space#cartesian} coordinates, or too few. */
    static List<Datum> align(Space space, List<Datum> sample, List<Datum> centroids) {
        int count = Math.min(centroids.size() - 1, sample.get(0).dimension());
        if (count < MIN_AXES || space.cartesian(sample.get(0)).isEmpty()) {
            return centroids;
        }
        double[][] objects = coordinatesOf(space, sample);
        double[][] pivots = coordinatesOf(space, centroids);
        double[] mean = centre(objects);
        centre(pivots);
        double[][] axes = principalAxes(objects, Arrays.copyOf(pivots, count));

        // The simplex's axes are the pivots' own principal axes, so the pivots must be uncorrelated along the data's.
        double[][] positions = products(axes, pivots);
        double[] widths =
                Arrays.stream(positions).mapToDouble(PrincipalAxes::norm).toArray();
        orthonormalise(positions);
        for (int axis = 0; axis < count; axis++) {
            widths[axis] = axis == 0 ? widths[0] : Math.min(widths[axis], NARROWING * widths[axis - 1]);
            scale(positions[axis], widths[axis]);
        }
        List<Datum> aligned = new ArrayList<>();
        for (double[] offset : products(transpose(positions), transpose(axes))) {
            float[] vector = new float[mean.length];
            for (int c = 0; c < vector.length; c++) {
                vector[c] = (float) (mean[c] + offset[c]);
            }
            aligned.add(new Datum.Dense(vector));
        }
        return aligned.stream().allMatch(pivot -> isValid(space, pivot)) ? aligned : centroids;
    }

    /** One step of subspace iteration from the start, which is near them already, and then a Rayleigh-Ritz rotation. */
    private static double[][] principalAxes(double[][] objects, double[][] start) {
        double[][] basis = Arrays.stream(start).map(double[]::clone).toArray(double[][]::new);
        orthonormalise(basis);
        basis = products(products(basis, objects), transpose(objects));
        orthonormalise(basis);
        double[][] projected = products(basis, objects);
        EigenDecomposition_F64<DMatrixRMaj> eigen = DecompositionFactory_DDRM.eig(basis.length, true, true);
        if (!eigen.decompose(new DMatrixRMaj(products(projected, projected)))) {
            return basis;
        }
        double[][] rotation = IntStream.range(0, basis.length)
                .boxed()
                .sorted(Comparator.comparingDouble(i -> -eigen.getEigenvalue(i).real))
                .map(i -> Objects.requireNonNull(eigen.getEigenVector(i)).data)
                .toArray(double[][]::new);
        return products(rotation, transpose(basis));
    }

    private static double[][] coordinatesOf(Space space, List<Datum> values) {
        return values.stream()
                .map(value -> space.cartesian(value).orElseThrow())
                .toArray(double[][]::new);
    }

    /** Subtracts the rows' mean from each, and returns it. */
    private static double[] centre(double[][] rows) {
        double[] mean = new double[rows[0].length];
        for (double[] row : rows) {
            addTo(mean, row, 1.0 / rows.length);
        }
        for (double[] row : rows) {
            addTo(row, mean, -1);
        }
        return mean;
    }

    /** Gram and Schmidt's method, in place. A row that depends on the earlier ones becomes 0. */
    private static void orthonormalise(double[][] rows) {
        for (int i = 0; i < rows.length; i++) {
            double before = norm(rows[i]);
            for (int earlier = 0; earlier < i; earlier++) {
                addTo(rows[i], rows[earlier], -Kernels.INSTANCE.dot(rows[i], rows[earlier]));
            }
            double after = norm(rows[i]);
            scale(rows[i], after > 1e-13 * before ? 1 / after : 0);
        }
    }

    /** The inner product of each row of the first matrix with each row of the second. */
    private static double[][] products(double[][] first, double[][] second) {
        double[][] products = new double[first.length][second.length];
        // A few rows of the first stay in the cache while the second streams past.
        for (int from = 0; from < first.length; from += 16) {
            for (int j = 0; j < second.length; j++) {
                for (int i = from; i < Math.min(from + 16, first.length); i++) {
                    products[i][j] = Kernels.INSTANCE.dot(first[i], second[j]);
                }
            }
        }
        return products;
    }

    private static double[][] transpose(double[][] rows) {
        double[][] columns = new double[rows[0].length][rows.length];
        for (int i = 0; i < rows.length; i++) {
            for (int j = 0; j < columns.length; j++) {
                columns[j][i] = rows[i][j];
            }
        }
        return columns;
    }

    private static void addTo(double[] sum, double[] addend, double factor) {
        for (int i = 0; i < sum.length; i++) {
            sum[i] += factor * addend[i];
        }
    }

    private static void scale(double[] row, double factor) {
        for (int i = 0; i < row.length; i++) {
            row[i] *= factor;
        }
    }

    private static double norm(double[] row) {
        return Math.sqrt(Kernels.INSTANCE.dot(row, row));
    }

    /** Vectors near the limits of a float may have overflowed, and a direction may have become 0. */
    private static boolean isValid(Space space, Datum pivot) {
        try {
            space.check(pivot);
            return true;
        } catch (InvalidInputException invalid) {
            return false;
        }
    }
}
