package io.almagest.index.kernel;

import static io.almagest.index.kernel.PreferredSpecies.DOUBLES;
import static io.almagest.index.kernel.PreferredSpecies.FLOATS;
import static io.almagest.index.kernel.PreferredSpecies.INTS;
import static io.almagest.index.kernel.PreferredSpecies.LANES;
import static jdk.incubator.vector.VectorOperators.I2F;
import static jdk.incubator.vector.VectorOperators.LSHL;

import jdk.incubator.vector.DoubleVector;
import jdk.incubator.vector.FloatVector;
import jdk.incubator.vector.IntVector;
import jdk.incubator.vector.VectorOperators;

/** The kernels on the Vector API. */
final class SimdKernels implements Kernels {
    /** The floats, or ints of codes, summed between two checks of the limit, each of which costs a reduction across the lanes. */
    private static final int LIMIT_CHECK_INTERVAL = 128;

    @Override
    public float squaredDistance(float[] query, float[] rows, int offset, float limit) {
        float sum = 0;
        int i = 0;
        for (; i + LIMIT_CHECK_INTERVAL <= query.length; i += LIMIT_CHECK_INTERVAL) {
            FloatVector even = FloatVector.zero(FLOATS);
            FloatVector odd = FloatVector.zero(FLOATS);
            for (int j = i; j < i + LIMIT_CHECK_INTERVAL; j += 2 * LANES) {
                FloatVector first =
                        FloatVector.fromArray(FLOATS, query, j).sub(FloatVector.fromArray(FLOATS, rows, offset + j));
                FloatVector second = FloatVector.fromArray(FLOATS, query, j + LANES)
                        .sub(FloatVector.fromArray(FLOATS, rows, offset + j + LANES));
                even = even.add(first.mul(first));
                odd = odd.add(second.mul(second));
            }
            sum += even.add(odd).reduceLanes(VectorOperators.ADD);
            if (sum > limit) {
                return sum;
            }
        }
        if (i + LANES <= query.length) {
            FloatVector rest = FloatVector.zero(FLOATS);
            for (; i + LANES <= query.length; i += LANES) {
                FloatVector difference =
                        FloatVector.fromArray(FLOATS, query, i).sub(FloatVector.fromArray(FLOATS, rows, offset + i));
                rest = rest.add(difference.mul(difference));
            }
            sum += rest.reduceLanes(VectorOperators.ADD);
        }
        for (; i < query.length; i++) {
            float difference = query[i] - rows[offset + i];
            sum += difference * difference;
        }
        return sum;
    }

    @Override
    public float quantizedSquaredDistance(float[] query, KernelInput rows, int offset, float step, float limit) {
        Object source = rows.vectors;
        int ints = query.length / 4;
        FloatVector minusStep = FloatVector.broadcast(FLOATS, -step);
        float sum = 0;
        for (int i = 0; i < ints && sum <= limit; i += LIMIT_CHECK_INTERVAL) {
            FloatVector even = FloatVector.zero(FLOATS);
            FloatVector odd = FloatVector.zero(FLOATS);
            for (int j = i; j < Math.min(ints, i + LIMIT_CHECK_INTERVAL); j += LANES) {
                IntVector packed = VectorLoads.ints(source, offset + j);
                FloatVector d0 = ((FloatVector) packed.lanewise(LSHL, 24).convert(I2F, 0))
                        .fma(minusStep, FloatVector.fromArray(FLOATS, query, j));
                FloatVector d1 = ((FloatVector) packed.lanewise(LSHL, 16).convert(I2F, 0))
                        .fma(minusStep, FloatVector.fromArray(FLOATS, query, ints + j));
                FloatVector d2 = ((FloatVector) packed.lanewise(LSHL, 8).convert(I2F, 0))
                        .fma(minusStep, FloatVector.fromArray(FLOATS, query, 2 * ints + j));
                FloatVector d3 = ((FloatVector) packed.convert(I2F, 0))
                        .fma(minusStep, FloatVector.fromArray(FLOATS, query, 3 * ints + j));
                even = d2.fma(d2, d0.fma(d0, even));
                odd = d3.fma(d3, d1.fma(d1, odd));
            }
            sum += even.add(odd).reduceLanes(VectorOperators.ADD);
        }
        return sum;
    }

    @Override
    public double squaredDistance(double[] a, double[] b) {
        int lanes = DOUBLES.length();
        DoubleVector even = DoubleVector.zero(DOUBLES);
        DoubleVector odd = DoubleVector.zero(DOUBLES);
        int i = 0;
        for (; i < a.length - 2 * lanes + 1; i += 2 * lanes) {
            DoubleVector first = DoubleVector.fromArray(DOUBLES, a, i).sub(DoubleVector.fromArray(DOUBLES, b, i));
            DoubleVector second =
                    DoubleVector.fromArray(DOUBLES, a, i + lanes).sub(DoubleVector.fromArray(DOUBLES, b, i + lanes));
            even = even.add(first.mul(first));
            odd = odd.add(second.mul(second));
        }
        double sum = even.add(odd).reduceLanes(VectorOperators.ADD);
        for (; i < a.length; i++) {
            sum += (a[i] - b[i]) * (a[i] - b[i]);
        }
        return sum;
    }

    @Override
    public float manhattan(float[] a, float[] b) {
        FloatVector sums = FloatVector.zero(FLOATS);
        int i = 0;
        for (; i < FLOATS.loopBound(a.length); i += LANES) {
            sums = sums.add(FloatVector.fromArray(FLOATS, a, i)
                    .sub(FloatVector.fromArray(FLOATS, b, i))
                    .abs());
        }
        float sum = sums.reduceLanes(VectorOperators.ADD);
        for (; i < a.length; i++) {
            sum += Math.abs(a[i] - b[i]);
        }
        return sum;
    }

    @Override
    public float chebyshev(float[] a, float[] b) {
        IntVector lanes = IntVector.zero(INTS);
        int i = 0;
        for (; i < FLOATS.loopBound(a.length); i += LANES) {
            lanes = lanes.max(FloatVector.fromArray(FLOATS, a, i)
                    .sub(FloatVector.fromArray(FLOATS, b, i))
                    .abs()
                    .reinterpretAsInts());
        }
        int largest = lanes.reduceLanes(VectorOperators.MAX);
        for (; i < a.length; i++) {
            largest = Math.max(largest, Float.floatToRawIntBits(Math.abs(a[i] - b[i])));
        }
        return Float.intBitsToFloat(largest);
    }

    @Override
    public double negentropyOfMean(double[] a, double[] b) {
        DoubleVector sums = DoubleVector.zero(DOUBLES);
        int i = 0;
        for (; i < DOUBLES.loopBound(a.length); i += DOUBLES.length()) {
            DoubleVector mean = DoubleVector.fromArray(DOUBLES, a, i)
                    .add(DoubleVector.fromArray(DOUBLES, b, i))
                    .mul(0.5);
            // The addend changes only a 0, whose logarithm it keeps finite.
            sums = sums.add(mean.mul(mean.add(1e-200).lanewise(VectorOperators.LOG)));
        }
        double sum = sums.reduceLanes(VectorOperators.ADD);
        for (; i < a.length; i++) {
            sum += ScalarKernels.xLogX((a[i] + b[i]) / 2);
        }
        return sum;
    }

    /** A method for each similarity, since a vector that comes out of a branch is boxed. */
    @Override
    public double similaritySum(Similarity f, double alpha, Centroids a, float[] b, int length) {
        double sum = 0;
        for (int i = 0; i < a.count; i += DOUBLES.length()) {
            sum += switch (f) {
                case GAUSSIAN -> gaussianSum(alpha, a, i, b, length);
                case HEURISTIC -> heuristicSum(alpha, a, i, b, length);
                case MINUS -> -distanceSum(a, i, b, length);
            };
        }
        return sum;
    }

    private static double gaussianSum(double alpha, Centroids a, int i, float[] b, int length) {
        DoubleVector rows = DoubleVector.zero(DOUBLES);
        for (int j = 0; j < length; j += a.dimension + 1) {
            rows = rows.add(squares(a, i, b, j)
                    .mul(-alpha)
                    .lanewise(VectorOperators.EXP)
                    .mul(b[j]));
        }
        return rows.mul(DoubleVector.fromArray(DOUBLES, a.columns, i)).reduceLanes(VectorOperators.ADD);
    }

    private static double heuristicSum(double alpha, Centroids a, int i, float[] b, int length) {
        DoubleVector rows = DoubleVector.zero(DOUBLES);
        for (int j = 0; j < length; j += a.dimension + 1) {
            rows = rows.add(DoubleVector.broadcast(DOUBLES, (double) b[j])
                    .div(squares(a, i, b, j).sqrt().add(alpha)));
        }
        return rows.mul(DoubleVector.fromArray(DOUBLES, a.columns, i)).reduceLanes(VectorOperators.ADD);
    }

    private static double distanceSum(Centroids a, int i, float[] b, int length) {
        DoubleVector rows = DoubleVector.zero(DOUBLES);
        for (int j = 0; j < length; j += a.dimension + 1) {
            rows = rows.add(squares(a, i, b, j).sqrt().mul(b[j]));
        }
        return rows.mul(DoubleVector.fromArray(DOUBLES, a.columns, i)).reduceLanes(VectorOperators.ADD);
    }

    private static DoubleVector squares(Centroids a, int i, float[] b, int j) {
        DoubleVector squares = DoubleVector.zero(DOUBLES);
        for (int k = 1; k <= a.dimension; k++) {
            DoubleVector difference =
                    DoubleVector.fromArray(DOUBLES, a.columns, k * a.count + i).sub(b[j + k]);
            squares = difference.fma(difference, squares);
        }
        return squares;
    }

    @Override
    public double dot(double[] a, double[] b) {
        DoubleVector sums = DoubleVector.zero(DOUBLES);
        int i = 0;
        for (; i < DOUBLES.loopBound(a.length); i += DOUBLES.length()) {
            sums = sums.add(DoubleVector.fromArray(DOUBLES, a, i).mul(DoubleVector.fromArray(DOUBLES, b, i)));
        }
        double sum = sums.reduceLanes(VectorOperators.ADD);
        for (; i < a.length; i++) {
            sum += a[i] * b[i];
        }
        return sum;
    }
}
