package io.almagest.index.kernel;

import jdk.incubator.vector.DoubleVector;
import jdk.incubator.vector.FloatVector;
import jdk.incubator.vector.IntVector;
import jdk.incubator.vector.VectorOperators;
import jdk.incubator.vector.VectorSpecies;

/** The kernels on the Vector API. */
final class SimdKernels implements Kernels {
    private static final VectorSpecies<Float> FLOATS = FloatVector.SPECIES_PREFERRED;
    private static final VectorSpecies<Double> DOUBLES = DoubleVector.SPECIES_PREFERRED;
    private static final VectorSpecies<Integer> INTS = IntVector.SPECIES_PREFERRED;
    static final int LANES = FLOATS.length();

    /** Where the CPU has no fused multiply-add, the JVM would emulate it with BigDecimal. */
    private static final boolean FUSED = KernelChoice.hasFusedMultiplyAdd();

    /** Components between two looks at the limit, each of which costs a sum across the lanes. */
    private static final int STRETCH = 128;

    @Override
    public float squaredDistance(float[] query, float[] rows, int offset, float limit) {
        float sum = 0;
        int i = 0;
        for (; i + STRETCH <= query.length; i += STRETCH) {
            FloatVector even = FloatVector.zero(FLOATS);
            FloatVector odd = FloatVector.zero(FLOATS);
            for (int j = i; j < i + STRETCH; j += 2 * LANES) {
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
    public float squaredDistance(float[] query, int[] rows, int offset, float step, float limit) {
        int words = query.length / 4;
        FloatVector minusStep = FloatVector.broadcast(FLOATS, -step);
        float sum = 0;
        for (int i = 0; i < words && sum <= limit; i += STRETCH / 2) {
            FloatVector even = FloatVector.zero(FLOATS);
            FloatVector odd = FloatVector.zero(FLOATS);
            for (int j = i; j < Math.min(words, i + STRETCH / 2); j += LANES) {
                IntVector packed = IntVector.fromArray(INTS, rows, offset + j);
                FloatVector d0 = multiplyAdd(shifted(packed, 24), minusStep, load(query, j));
                FloatVector d1 = multiplyAdd(shifted(packed, 16), minusStep, load(query, words + j));
                FloatVector d2 = multiplyAdd(shifted(packed, 8), minusStep, load(query, 2 * words + j));
                FloatVector d3 = multiplyAdd(shifted(packed, 0), minusStep, load(query, 3 * words + j));
                even = multiplyAdd(d2, d2, multiplyAdd(d0, d0, even));
                odd = multiplyAdd(d3, d3, multiplyAdd(d1, d1, odd));
            }
            sum += even.add(odd).reduceLanes(VectorOperators.ADD);
        }
        return sum;
    }

    @Override
    public double squaredDistance(double[] a, double[] b) {
        DoubleVector sums = DoubleVector.zero(DOUBLES);
        int i = 0;
        for (; i < DOUBLES.loopBound(a.length); i += DOUBLES.length()) {
            DoubleVector difference = DoubleVector.fromArray(DOUBLES, a, i).sub(DoubleVector.fromArray(DOUBLES, b, i));
            sums = sums.add(difference.mul(difference));
        }
        double sum = sums.reduceLanes(VectorOperators.ADD);
        for (; i < a.length; i++) {
            sum += (a[i] - b[i]) * (a[i] - b[i]);
        }
        return sum;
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

    /**
     * Four vectors of bounds stay in registers while the tests stream past. They are compared as integers, which
     * orders floats rightly when one is non-negative and spares the NaN handling of a float maximum.
     */
    @Override
    public void raiseBounds(
            LinearTests tests, int from, int to, float[] plusTable, float[] minusTable, float[] bounds) {
        for (int i = 0; i < BLOCK; i += 4 * LANES) {
            IntVector best0 = FloatVector.fromArray(FLOATS, bounds, i).reinterpretAsInts();
            IntVector best1 = FloatVector.fromArray(FLOATS, bounds, i + LANES).reinterpretAsInts();
            IntVector best2 =
                    FloatVector.fromArray(FLOATS, bounds, i + 2 * LANES).reinterpretAsInts();
            IntVector best3 =
                    FloatVector.fromArray(FLOATS, bounds, i + 3 * LANES).reinterpretAsInts();
            for (int test = from; test < to; test++) {
                int x = tests.plusOffset[test] + i;
                int y = tests.minusOffset[test] + i;
                FloatVector a = FloatVector.broadcast(FLOATS, tests.plusWeight[test]);
                FloatVector b = FloatVector.broadcast(FLOATS, tests.minusWeight[test]);
                FloatVector c = FloatVector.broadcast(FLOATS, tests.constant[test]);
                best0 = best0.max(a.mul(FloatVector.fromArray(FLOATS, plusTable, x))
                        .sub(b.mul(FloatVector.fromArray(FLOATS, minusTable, y)))
                        .sub(c)
                        .reinterpretAsInts());
                best1 = best1.max(a.mul(FloatVector.fromArray(FLOATS, plusTable, x + LANES))
                        .sub(b.mul(FloatVector.fromArray(FLOATS, minusTable, y + LANES)))
                        .sub(c)
                        .reinterpretAsInts());
                best2 = best2.max(a.mul(FloatVector.fromArray(FLOATS, plusTable, x + 2 * LANES))
                        .sub(b.mul(FloatVector.fromArray(FLOATS, minusTable, y + 2 * LANES)))
                        .sub(c)
                        .reinterpretAsInts());
                best3 = best3.max(a.mul(FloatVector.fromArray(FLOATS, plusTable, x + 3 * LANES))
                        .sub(b.mul(FloatVector.fromArray(FLOATS, minusTable, y + 3 * LANES)))
                        .sub(c)
                        .reinterpretAsInts());
            }
            best0.reinterpretAsFloats().intoArray(bounds, i);
            best1.reinterpretAsFloats().intoArray(bounds, i + LANES);
            best2.reinterpretAsFloats().intoArray(bounds, i + 2 * LANES);
            best3.reinterpretAsFloats().intoArray(bounds, i + 3 * LANES);
        }
    }

    @Override
    public int countAtMost(float[] bounds, float limit) {
        int count = 0;
        for (int i = 0; i < BLOCK; i += LANES) {
            count += FloatVector.fromArray(FLOATS, bounds, i)
                    .compare(VectorOperators.LE, limit)
                    .trueCount();
        }
        return count;
    }

    private static FloatVector load(float[] array, int offset) {
        return FloatVector.fromArray(FLOATS, array, offset);
    }

    private static FloatVector shifted(IntVector words, int bits) {
        return (FloatVector) words.lanewise(VectorOperators.LSHL, bits).convert(VectorOperators.I2F, 0);
    }

    private static FloatVector multiplyAdd(FloatVector a, FloatVector b, FloatVector c) {
        return FUSED ? a.fma(b, c) : a.mul(b).add(c);
    }
}
