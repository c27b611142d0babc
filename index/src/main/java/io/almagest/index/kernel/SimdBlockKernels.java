package io.almagest.index.kernel;

import static io.almagest.index.kernel.BlockKernels.BLOCK;
import static io.almagest.index.kernel.PreferredSpecies.FLOATS;
import static io.almagest.index.kernel.PreferredSpecies.INTS;
import static io.almagest.index.kernel.PreferredSpecies.LANES;
import static jdk.incubator.vector.VectorOperators.I2F;
import static jdk.incubator.vector.VectorOperators.LSHL;
import static jdk.incubator.vector.VectorOperators.LSHR;

import java.util.Arrays;
import java.util.stream.IntStream;
import jdk.incubator.vector.FloatVector;
import jdk.incubator.vector.IntVector;
import jdk.incubator.vector.VectorOperators;

/**
 * The block kernels on the Vector API. Each keeps four vectors of results in registers while columns stream past.
 * Floats are compared as ints, which orders two correctly if either is not negative, and avoids the handling of NaN.
 */
final class SimdBlockKernels implements BlockKernels {
    /** The bit of each object in its half of a block's bitmap. */
    static final int[] BITS =
            IntStream.range(0, BLOCK).map(i -> 1 << (i % Integer.SIZE)).toArray();

    /** A sliding mask: a vector loaded from the right offset has ones in just its first lanes. */
    private static final float[] ONES_THEN_ZEROS = new float[2 * QuantizedBlock.MAX_COLUMNS];

    static {
        Arrays.fill(ONES_THEN_ZEROS, 0, QuantizedBlock.MAX_COLUMNS, 1);
    }

    @Override
    public void raiseBounds(
            LinearBounds tests, int from, int to, float[] plusTable, float[] minusTable, float[] bounds) {
        for (int i = 0; i < BLOCK; i += 4 * LANES) {
            FloatVector best0 = FloatVector.fromArray(FLOATS, bounds, i);
            FloatVector best1 = FloatVector.fromArray(FLOATS, bounds, i + LANES);
            FloatVector best2 = FloatVector.fromArray(FLOATS, bounds, i + 2 * LANES);
            FloatVector best3 = FloatVector.fromArray(FLOATS, bounds, i + 3 * LANES);
            for (int test = from; test < to; test++) {
                int x = tests.plusOffset[test] + i;
                int y = tests.minusOffset[test] + i;
                FloatVector a = FloatVector.broadcast(FLOATS, tests.plusWeight[test]);
                FloatVector b = FloatVector.broadcast(FLOATS, -tests.minusWeight[test]);
                FloatVector c = FloatVector.broadcast(FLOATS, -tests.constant[test]);
                best0 = best0.reinterpretAsInts()
                        .max(a.fma(
                                        FloatVector.fromArray(FLOATS, plusTable, x),
                                        b.fma(FloatVector.fromArray(FLOATS, minusTable, y), c))
                                .reinterpretAsInts())
                        .reinterpretAsFloats();
                best1 = best1.reinterpretAsInts()
                        .max(a.fma(
                                        FloatVector.fromArray(FLOATS, plusTable, x + LANES),
                                        b.fma(FloatVector.fromArray(FLOATS, minusTable, y + LANES), c))
                                .reinterpretAsInts())
                        .reinterpretAsFloats();
                best2 = best2.reinterpretAsInts()
                        .max(a.fma(
                                        FloatVector.fromArray(FLOATS, plusTable, x + 2 * LANES),
                                        b.fma(FloatVector.fromArray(FLOATS, minusTable, y + 2 * LANES), c))
                                .reinterpretAsInts())
                        .reinterpretAsFloats();
                best3 = best3.reinterpretAsInts()
                        .max(a.fma(
                                        FloatVector.fromArray(FLOATS, plusTable, x + 3 * LANES),
                                        b.fma(FloatVector.fromArray(FLOATS, minusTable, y + 3 * LANES), c))
                                .reinterpretAsInts())
                        .reinterpretAsFloats();
            }
            best0.intoArray(bounds, i);
            best1.intoArray(bounds, i + LANES);
            best2.intoArray(bounds, i + 2 * LANES);
            best3.intoArray(bounds, i + 3 * LANES);
        }
    }

    @Override
    public void widen(int[] packed, float[] into, int offset) {
        for (int i = 0; i < Int16Columns.LENGTH; i += LANES) {
            IntVector pairs = IntVector.fromArray(INTS, packed, i);
            ((FloatVector) pairs.and(0xFFFF).convert(I2F, 0))
                    .mul(Int16Columns.STEP)
                    .intoArray(into, offset + i);
            ((FloatVector) pairs.lanewise(LSHR, Short.SIZE).convert(I2F, 0))
                    .mul(Int16Columns.STEP)
                    .intoArray(into, offset + Int16Columns.LENGTH + i);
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
            IntVector within = FloatVector.fromArray(FLOATS, bounds, i)
                    .reinterpretAsInts()
                    .max(0)
                    .sub(above)
                    .lanewise(VectorOperators.ASHR, 31);
            bits = bits.or(within.and(IntVector.fromArray(INTS, BITS, i)));
        }
        return bits.reduceLanes(VectorOperators.OR);
    }

    /** Avoids vector masks, since JDK 17 may box one, depending on where this method is inlined. */
    @Override
    public int countAtMost(float[] bounds, float limit) {
        int above = Float.floatToRawIntBits(limit) + 1;
        IntVector counts = IntVector.zero(INTS);
        for (int i = 0; i < BLOCK; i += LANES) {
            counts = counts.add(FloatVector.fromArray(FLOATS, bounds, i)
                    .reinterpretAsInts()
                    .max(0)
                    .sub(above)
                    .lanewise(LSHR, 31));
        }
        return counts.reduceLanes(VectorOperators.ADD);
    }

    @Override
    public void squaredBoxDistances(float[] query, int columns, float[] boxes, float[] squares) {
        for (int i = 0; i < BLOCK; i += LANES) {
            FloatVector zero = FloatVector.zero(FLOATS);
            FloatVector sum = zero;
            for (int c = 0; c < columns; c++) {
                FloatVector q = FloatVector.broadcast(FLOATS, query[c]);
                FloatVector below = zero.reinterpretAsInts()
                        .max(FloatVector.fromArray(FLOATS, boxes, 2 * c * BLOCK + i)
                                .sub(q)
                                .reinterpretAsInts())
                        .reinterpretAsFloats();
                FloatVector gap = below.reinterpretAsInts()
                        .max(q.sub(FloatVector.fromArray(FLOATS, boxes, (2 * c + 1) * BLOCK + i))
                                .reinterpretAsInts())
                        .reinterpretAsFloats();
                sum = gap.fma(gap, sum);
            }
            sum.intoArray(squares, i);
        }
    }

    @Override
    public boolean addSquares(
            float[] query,
            int offset,
            int columns,
            KernelInput table,
            int start,
            float[] centred,
            float[] before,
            float[] sums,
            float[] squares,
            float limit) {
        int last = columns - 1;
        float square = centre(query, offset, last, table, start, centred) * QuantizedBlock.SHRINK;
        float step = QuantizedBlock.step(table, start);
        Object source = table.vectors;
        int codes = start + QuantizedBlock.codes(columns);
        boolean any = false;
        for (int i = 0; i < QuantizedBlock.INTS_PER_COLUMN; i += LANES) {
            FloatVector dot0 = FloatVector.zero(FLOATS);
            FloatVector dot1 = FloatVector.zero(FLOATS);
            FloatVector dot2 = FloatVector.zero(FLOATS);
            FloatVector dot3 = FloatVector.zero(FLOATS);
            for (int c = 0; c < last; c++) {
                FloatVector y = FloatVector.broadcast(FLOATS, centred[c]);
                IntVector packed = VectorLoads.ints(source, codes + c * QuantizedBlock.INTS_PER_COLUMN + i);
                dot0 = y.fma((FloatVector) packed.lanewise(LSHL, 24).convert(I2F, 0), dot0);
                dot1 = y.fma((FloatVector) packed.lanewise(LSHL, 16).convert(I2F, 0), dot1);
                dot2 = y.fma((FloatVector) packed.lanewise(LSHL, 8).convert(I2F, 0), dot2);
                dot3 = y.fma((FloatVector) packed.convert(I2F, 0), dot3);
            }
            dot0.intoArray(squares, i);
            dot1.intoArray(squares, i + 16);
            dot2.intoArray(squares, i + 32);
            dot3.intoArray(squares, i + 48);
        }
        for (int i = 0; i < BLOCK; i += LANES) {
            IntVector packed = VectorLoads.ints(
                    source, codes + last * QuantizedBlock.INTS_PER_COLUMN + i % QuantizedBlock.INTS_PER_COLUMN);
            FloatVector residual = ((FloatVector) packed.lanewise(LSHL, 24 - 8 * (i / QuantizedBlock.INTS_PER_COLUMN))
                            .convert(I2F, 0))
                    .fma(-step, centred[last]);
            FloatVector norms = VectorLoads.ints(source, start + QuantizedBlock.NORMS + i)
                    .reinterpretAsFloats()
                    .add(square);
            FloatVector sum = FloatVector.fromArray(FLOATS, squares, i)
                    .fma(FloatVector.broadcast(FLOATS, -2 * step), norms)
                    .add(FloatVector.fromArray(FLOATS, before, i));
            FloatVector whole = residual.fma(residual, sum);
            sum.intoArray(sums, i);
            whole.intoArray(squares, i);
            any |= whole.compare(VectorOperators.LE, limit).anyTrue();
        }
        return any;
    }

    /**
     * Sets {@code centred} to the query minus the layer's centres, and returns the squared length of its first
     * {@code coordinates} components.
     */
    private static float centre(
            float[] query, int offset, int coordinates, KernelInput table, int start, float[] centred) {
        FloatVector squares = FloatVector.zero(FLOATS);
        for (int c = 0; c <= coordinates; c += LANES) {
            FloatVector y = FloatVector.fromArray(FLOATS, query, offset + c)
                    .sub(VectorLoads.ints(table.vectors, start + QuantizedBlock.CENTRES + c)
                            .reinterpretAsFloats());
            y.intoArray(centred, c);
            squares = y.mul(FloatVector.fromArray(
                            FLOATS, ONES_THEN_ZEROS, QuantizedBlock.MAX_COLUMNS - coordinates + c))
                    .fma(y, squares);
        }
        return squares.reduceLanes(VectorOperators.ADD);
    }

    @Override
    public long withinBagDistance(int[] query, int[] bags, int edits) {
        return Integer.toUnsignedLong(halfWithinBagDistance(query, bags, 0, edits))
                | (long) halfWithinBagDistance(query, bags, Integer.SIZE, edits) << Integer.SIZE;
    }

    /** JDK 17 has no vector population count, so bits are summed in pairs, then nibbles, then bytes. */
    private static int halfWithinBagDistance(int[] query, int[] bags, int from, int edits) {
        IntVector bits = IntVector.zero(INTS);
        for (int i = from; i < from + Integer.SIZE; i += LANES) {
            IntVector once = IntVector.fromArray(INTS, bags, i).and(query[0]);
            IntVector twice = IntVector.fromArray(INTS, bags, BLOCK + i).and(query[1]);

            once = once.sub(once.lanewise(LSHR, 1).and(0x55555555));
            twice = twice.sub(twice.lanewise(LSHR, 1).and(0x55555555));
            IntVector nibbles = once.and(0x33333333)
                    .add(once.lanewise(LSHR, 2).and(0x33333333))
                    .add(twice.and(0x33333333))
                    .add(twice.lanewise(LSHR, 2).and(0x33333333));
            IntVector shared = nibbles.and(0x0F0F0F0F)
                    .add(nibbles.lanewise(LSHR, 4).and(0x0F0F0F0F))
                    .mul(0x01010101)
                    .lanewise(LSHR, 24);
            IntVector sizes = IntVector.fromArray(INTS, bags, 2 * BLOCK + i);
            IntVector shorter =
                    sizes.lanewise(LSHR, CharacterBags.LENGTH_SHIFT).sub(query[2] >> CharacterBags.LENGTH_SHIFT);
            IntVector lowerBound = sizes.and(CharacterBags.SIZE_MASK)
                    .sub(shorter)
                    .max(query[2] & CharacterBags.SIZE_MASK)
                    .add(shorter.max(0))
                    .sub(shared);
            bits = bits.or(lowerBound
                    .sub(edits + 1)
                    .lanewise(VectorOperators.ASHR, 31)
                    .and(IntVector.fromArray(INTS, BITS, i)));
        }
        return bits.reduceLanes(VectorOperators.OR);
    }
}
