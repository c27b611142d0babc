package io.almagest.index.kernel;

import static io.almagest.index.kernel.Lanes.FLOATS;
import static io.almagest.index.kernel.Lanes.INTS;
import static io.almagest.index.kernel.Lanes.LANES;
import static io.almagest.index.kernel.Lanes.broadcast;
import static io.almagest.index.kernel.Lanes.larger;
import static io.almagest.index.kernel.Lanes.load;
import static io.almagest.index.kernel.Lanes.multiplyAdd;
import static io.almagest.index.kernel.Lanes.shifted;

import java.util.stream.IntStream;
import jdk.incubator.vector.FloatVector;
import jdk.incubator.vector.IntVector;
import jdk.incubator.vector.VectorOperators;

/** The block kernels on the Vector API. Each keeps four vectors of results in registers while columns stream past. */
final class SimdBlockKernels implements BlockKernels {
    /** The bit of each object in a sixteenth of a block's bitmap. */
    private static final int[] BITS =
            IntStream.range(0, BLOCK).map(i -> 1 << (i % Integer.SIZE)).toArray();

    @Override
    public void raiseBounds(
            LinearTests tests, int from, int to, float[] plusTable, float[] minusTable, float[] bounds) {
        for (int i = 0; i < BLOCK; i += 4 * LANES) {
            FloatVector best0 = load(bounds, i);
            FloatVector best1 = load(bounds, i + LANES);
            FloatVector best2 = load(bounds, i + 2 * LANES);
            FloatVector best3 = load(bounds, i + 3 * LANES);
            for (int test = from; test < to; test++) {
                int x = tests.plusOffset[test] + i;
                int y = tests.minusOffset[test] + i;
                FloatVector a = broadcast(tests.plusWeight[test]);
                FloatVector b = broadcast(-tests.minusWeight[test]);
                FloatVector c = broadcast(-tests.constant[test]);
                best0 = larger(best0, multiplyAdd(a, load(plusTable, x), multiplyAdd(b, load(minusTable, y), c)));
                best1 = larger(
                        best1,
                        multiplyAdd(a, load(plusTable, x + LANES), multiplyAdd(b, load(minusTable, y + LANES), c)));
                best2 = larger(
                        best2,
                        multiplyAdd(
                                a, load(plusTable, x + 2 * LANES), multiplyAdd(b, load(minusTable, y + 2 * LANES), c)));
                best3 = larger(
                        best3,
                        multiplyAdd(
                                a, load(plusTable, x + 3 * LANES), multiplyAdd(b, load(minusTable, y + 3 * LANES), c)));
            }
            best0.intoArray(bounds, i);
            best1.intoArray(bounds, i + LANES);
            best2.intoArray(bounds, i + 2 * LANES);
            best3.intoArray(bounds, i + 3 * LANES);
        }
    }

    /** On JDK 17 a mask cannot become a long without boxing, so each lane contributes its own bit. */
    @Override
    public long atMost(float[] bounds, float limit) {
        return Integer.toUnsignedLong(halfAtMost(bounds, 0, limit))
                | (long) halfAtMost(bounds, Integer.SIZE, limit) << Integer.SIZE;
    }

    private static int halfAtMost(float[] bounds, int from, float limit) {
        int above = Float.floatToRawIntBits(limit) + 1;
        IntVector bits = IntVector.zero(INTS);
        for (int i = from; i < from + Integer.SIZE; i += LANES) {
            IntVector within = load(bounds, i).reinterpretAsInts().sub(above).lanewise(VectorOperators.ASHR, 31);
            bits = bits.or(within.and(IntVector.fromArray(INTS, BITS, i)));
        }
        return bits.reduceLanes(VectorOperators.OR);
    }

    @Override
    public int countAtMost(float[] bounds, float limit) {
        int count = 0;
        for (int i = 0; i < BLOCK; i += LANES) {
            count += load(bounds, i).compare(VectorOperators.LE, limit).trueCount();
        }
        return count;
    }

    @Override
    public void squaredBoxDistances(float[] query, int columns, float[] boxes, float[] squares) {
        for (int i = 0; i < BLOCK; i += LANES) {
            FloatVector zero = FloatVector.zero(FLOATS);
            FloatVector sum = zero;
            for (int c = 0; c < columns; c++) {
                FloatVector q = broadcast(query[c]);
                FloatVector below = larger(zero, load(boxes, 2 * c * BLOCK + i).sub(q));
                FloatVector gap = larger(below, q.sub(load(boxes, (2 * c + 1) * BLOCK + i)));
                sum = multiplyAdd(gap, gap, sum);
            }
            sum.intoArray(squares, i);
        }
    }

    @Override
    public int addSquares(
            float[] query, int offset, int columns, int[] layer, float[] sums, float[] squares, float limit) {
        add(query, offset, 0, columns - 1, layer, sums, sums);
        add(query, offset, columns - 1, columns, layer, sums, squares);
        return countAtMost(squares, limit);
    }

    private static void add(float[] query, int offset, int from, int to, int[] layer, float[] before, float[] after) {
        FloatVector minusStep = broadcast(-Layer.step(layer));
        for (int i = 0; i < Layer.WORDS_PER_COLUMN; i += LANES) {
            FloatVector sum0 = load(before, i);
            FloatVector sum1 = load(before, i + 16);
            FloatVector sum2 = load(before, i + 32);
            FloatVector sum3 = load(before, i + 48);
            for (int c = from; c < to; c++) {
                FloatVector centred = broadcast(query[offset + c] - Layer.centre(layer, c));
                IntVector packed = IntVector.fromArray(INTS, layer, Layer.codes(c) + i);
                FloatVector d0 = multiplyAdd(shifted(packed, 24), minusStep, centred);
                FloatVector d1 = multiplyAdd(shifted(packed, 16), minusStep, centred);
                FloatVector d2 = multiplyAdd(shifted(packed, 8), minusStep, centred);
                FloatVector d3 = multiplyAdd(shifted(packed, 0), minusStep, centred);
                sum0 = multiplyAdd(d0, d0, sum0);
                sum1 = multiplyAdd(d1, d1, sum1);
                sum2 = multiplyAdd(d2, d2, sum2);
                sum3 = multiplyAdd(d3, d3, sum3);
            }
            sum0.intoArray(after, i);
            sum1.intoArray(after, i + 16);
            sum2.intoArray(after, i + 32);
            sum3.intoArray(after, i + 48);
        }
    }

    @Override
    public void unpack(int[] layer, int columns, float[] unpacked) {
        FloatVector step = broadcast(Layer.step(layer));
        for (int c = 0; c < columns; c++) {
            FloatVector centre = broadcast(Layer.centre(layer, c));
            for (int i = 0; i < Layer.WORDS_PER_COLUMN; i += LANES) {
                IntVector packed = IntVector.fromArray(INTS, layer, Layer.codes(c) + i);
                multiplyAdd(shifted(packed, 24), step, centre).intoArray(unpacked, c * BLOCK + i);
                multiplyAdd(shifted(packed, 16), step, centre).intoArray(unpacked, c * BLOCK + i + 16);
                multiplyAdd(shifted(packed, 8), step, centre).intoArray(unpacked, c * BLOCK + i + 32);
                multiplyAdd(shifted(packed, 0), step, centre).intoArray(unpacked, c * BLOCK + i + 48);
            }
        }
    }

    @Override
    public int addSquares(
            float[] query, int offset, int columns, float[] unpacked, float[] sums, float[] squares, float limit) {
        add(query, offset, 0, columns - 1, unpacked, sums, sums);
        add(query, offset, columns - 1, columns, unpacked, sums, squares);
        return countAtMost(squares, limit);
    }

    private static void add(
            float[] query, int offset, int from, int to, float[] unpacked, float[] before, float[] after) {
        for (int i = 0; i < BLOCK; i += 4 * LANES) {
            FloatVector sum0 = load(before, i);
            FloatVector sum1 = load(before, i + LANES);
            FloatVector sum2 = load(before, i + 2 * LANES);
            FloatVector sum3 = load(before, i + 3 * LANES);
            for (int c = from; c < to; c++) {
                FloatVector q = broadcast(query[offset + c]);
                FloatVector d0 = q.sub(load(unpacked, c * BLOCK + i));
                FloatVector d1 = q.sub(load(unpacked, c * BLOCK + i + LANES));
                FloatVector d2 = q.sub(load(unpacked, c * BLOCK + i + 2 * LANES));
                FloatVector d3 = q.sub(load(unpacked, c * BLOCK + i + 3 * LANES));
                sum0 = multiplyAdd(d0, d0, sum0);
                sum1 = multiplyAdd(d1, d1, sum1);
                sum2 = multiplyAdd(d2, d2, sum2);
                sum3 = multiplyAdd(d3, d3, sum3);
            }
            sum0.intoArray(after, i);
            sum1.intoArray(after, i + LANES);
            sum2.intoArray(after, i + 2 * LANES);
            sum3.intoArray(after, i + 3 * LANES);
        }
    }
}
