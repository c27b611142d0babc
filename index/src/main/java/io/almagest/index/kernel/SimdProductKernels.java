package io.almagest.index.kernel;

import static io.almagest.index.kernel.BlockKernels.BLOCK;
import static io.almagest.index.kernel.PreferredSpecies.FLOATS;
import static io.almagest.index.kernel.PreferredSpecies.INTS;
import static io.almagest.index.kernel.PreferredSpecies.LANES;
import static jdk.incubator.vector.VectorOperators.I2F;
import static jdk.incubator.vector.VectorOperators.LSHL;
import static jdk.incubator.vector.VectorOperators.LSHR;

import jdk.incubator.vector.FloatVector;
import jdk.incubator.vector.IntVector;
import jdk.incubator.vector.VectorOperators;

/** The product kernels on the Vector API. A tile of the product stays in registers while the coordinates stream past. */
final class SimdProductKernels implements ProductKernels {
    private static final float[] ZEROS = new float[BLOCK];

    @Override
    public void multiply(
            float[] panel, int from, int to, float[] rows, int stride, int[] chosen, int first, float[] products) {
        if (4 * LANES == BLOCK) {
            fourByFour(panel, from, to, rows, stride, chosen, first, products);
        } else {
            fourByTwo(panel, from, to, rows, stride, chosen, first, products);
        }
    }

    /** Sixteen sums, for the 32 registers of AVX-512. */
    private static void fourByFour(
            float[] panel, int from, int to, float[] rows, int stride, int[] chosen, int first, float[] products) {
        int row0 = chosen[first];
        int row1 = chosen[first + 1];
        int row2 = chosen[first + 2];
        int row3 = chosen[first + 3];
        int start0 = row0 * stride;
        int start1 = row1 * stride;
        int start2 = row2 * stride;
        int start3 = row3 * stride;
        float[] before = from == 0 ? ZEROS : products;
        int spacing = from == 0 ? 0 : BLOCK;
        FloatVector sum00 = FloatVector.fromArray(FLOATS, before, row0 * spacing);
        FloatVector sum01 = FloatVector.fromArray(FLOATS, before, row0 * spacing + LANES);
        FloatVector sum02 = FloatVector.fromArray(FLOATS, before, row0 * spacing + 2 * LANES);
        FloatVector sum03 = FloatVector.fromArray(FLOATS, before, row0 * spacing + 3 * LANES);
        FloatVector sum10 = FloatVector.fromArray(FLOATS, before, row1 * spacing);
        FloatVector sum11 = FloatVector.fromArray(FLOATS, before, row1 * spacing + LANES);
        FloatVector sum12 = FloatVector.fromArray(FLOATS, before, row1 * spacing + 2 * LANES);
        FloatVector sum13 = FloatVector.fromArray(FLOATS, before, row1 * spacing + 3 * LANES);
        FloatVector sum20 = FloatVector.fromArray(FLOATS, before, row2 * spacing);
        FloatVector sum21 = FloatVector.fromArray(FLOATS, before, row2 * spacing + LANES);
        FloatVector sum22 = FloatVector.fromArray(FLOATS, before, row2 * spacing + 2 * LANES);
        FloatVector sum23 = FloatVector.fromArray(FLOATS, before, row2 * spacing + 3 * LANES);
        FloatVector sum30 = FloatVector.fromArray(FLOATS, before, row3 * spacing);
        FloatVector sum31 = FloatVector.fromArray(FLOATS, before, row3 * spacing + LANES);
        FloatVector sum32 = FloatVector.fromArray(FLOATS, before, row3 * spacing + 2 * LANES);
        FloatVector sum33 = FloatVector.fromArray(FLOATS, before, row3 * spacing + 3 * LANES);
        for (int c = from; c < to; c++) {
            FloatVector x0 = FloatVector.fromArray(FLOATS, panel, c * BLOCK);
            FloatVector x1 = FloatVector.fromArray(FLOATS, panel, c * BLOCK + LANES);
            FloatVector x2 = FloatVector.fromArray(FLOATS, panel, c * BLOCK + 2 * LANES);
            FloatVector x3 = FloatVector.fromArray(FLOATS, panel, c * BLOCK + 3 * LANES);
            FloatVector y0 = FloatVector.broadcast(FLOATS, rows[start0 + c]);
            sum00 = x0.fma(y0, sum00);
            sum01 = x1.fma(y0, sum01);
            sum02 = x2.fma(y0, sum02);
            sum03 = x3.fma(y0, sum03);
            FloatVector y1 = FloatVector.broadcast(FLOATS, rows[start1 + c]);
            sum10 = x0.fma(y1, sum10);
            sum11 = x1.fma(y1, sum11);
            sum12 = x2.fma(y1, sum12);
            sum13 = x3.fma(y1, sum13);
            FloatVector y2 = FloatVector.broadcast(FLOATS, rows[start2 + c]);
            sum20 = x0.fma(y2, sum20);
            sum21 = x1.fma(y2, sum21);
            sum22 = x2.fma(y2, sum22);
            sum23 = x3.fma(y2, sum23);
            FloatVector y3 = FloatVector.broadcast(FLOATS, rows[start3 + c]);
            sum30 = x0.fma(y3, sum30);
            sum31 = x1.fma(y3, sum31);
            sum32 = x2.fma(y3, sum32);
            sum33 = x3.fma(y3, sum33);
        }
        sum00.intoArray(products, row0 * BLOCK);
        sum01.intoArray(products, row0 * BLOCK + LANES);
        sum02.intoArray(products, row0 * BLOCK + 2 * LANES);
        sum03.intoArray(products, row0 * BLOCK + 3 * LANES);
        sum10.intoArray(products, row1 * BLOCK);
        sum11.intoArray(products, row1 * BLOCK + LANES);
        sum12.intoArray(products, row1 * BLOCK + 2 * LANES);
        sum13.intoArray(products, row1 * BLOCK + 3 * LANES);
        sum20.intoArray(products, row2 * BLOCK);
        sum21.intoArray(products, row2 * BLOCK + LANES);
        sum22.intoArray(products, row2 * BLOCK + 2 * LANES);
        sum23.intoArray(products, row2 * BLOCK + 3 * LANES);
        sum30.intoArray(products, row3 * BLOCK);
        sum31.intoArray(products, row3 * BLOCK + LANES);
        sum32.intoArray(products, row3 * BLOCK + 2 * LANES);
        sum33.intoArray(products, row3 * BLOCK + 3 * LANES);
    }

    /** Eight sums. With AVX2's 16 registers, C2 spills any more than that, which halves the speed. */
    private static void fourByTwo(
            float[] panel, int from, int to, float[] rows, int stride, int[] chosen, int first, float[] products) {
        int row0 = chosen[first];
        int row1 = chosen[first + 1];
        int row2 = chosen[first + 2];
        int row3 = chosen[first + 3];
        int start0 = row0 * stride;
        int start1 = row1 * stride;
        int start2 = row2 * stride;
        int start3 = row3 * stride;
        float[] before = from == 0 ? ZEROS : products;
        int spacing = from == 0 ? 0 : BLOCK;
        for (int i = 0; i < BLOCK; i += 2 * LANES) {
            FloatVector sum00 = FloatVector.fromArray(FLOATS, before, row0 * spacing + i);
            FloatVector sum01 = FloatVector.fromArray(FLOATS, before, row0 * spacing + i + LANES);
            FloatVector sum10 = FloatVector.fromArray(FLOATS, before, row1 * spacing + i);
            FloatVector sum11 = FloatVector.fromArray(FLOATS, before, row1 * spacing + i + LANES);
            FloatVector sum20 = FloatVector.fromArray(FLOATS, before, row2 * spacing + i);
            FloatVector sum21 = FloatVector.fromArray(FLOATS, before, row2 * spacing + i + LANES);
            FloatVector sum30 = FloatVector.fromArray(FLOATS, before, row3 * spacing + i);
            FloatVector sum31 = FloatVector.fromArray(FLOATS, before, row3 * spacing + i + LANES);
            for (int c = from; c < to; c++) {
                FloatVector x0 = FloatVector.fromArray(FLOATS, panel, c * BLOCK + i);
                FloatVector x1 = FloatVector.fromArray(FLOATS, panel, c * BLOCK + i + LANES);
                FloatVector y0 = FloatVector.broadcast(FLOATS, rows[start0 + c]);
                sum00 = x0.fma(y0, sum00);
                sum01 = x1.fma(y0, sum01);
                FloatVector y1 = FloatVector.broadcast(FLOATS, rows[start1 + c]);
                sum10 = x0.fma(y1, sum10);
                sum11 = x1.fma(y1, sum11);
                FloatVector y2 = FloatVector.broadcast(FLOATS, rows[start2 + c]);
                sum20 = x0.fma(y2, sum20);
                sum21 = x1.fma(y2, sum21);
                FloatVector y3 = FloatVector.broadcast(FLOATS, rows[start3 + c]);
                sum30 = x0.fma(y3, sum30);
                sum31 = x1.fma(y3, sum31);
            }
            sum00.intoArray(products, row0 * BLOCK + i);
            sum01.intoArray(products, row0 * BLOCK + i + LANES);
            sum10.intoArray(products, row1 * BLOCK + i);
            sum11.intoArray(products, row1 * BLOCK + i + LANES);
            sum20.intoArray(products, row2 * BLOCK + i);
            sum21.intoArray(products, row2 * BLOCK + i + LANES);
            sum30.intoArray(products, row3 * BLOCK + i);
            sum31.intoArray(products, row3 * BLOCK + i + LANES);
        }
    }

    @Override
    public long atLeast(
            float[] products, int row, float weight, float[] panel, int column, float[] least, float margin) {
        return Integer.toUnsignedLong(halfAtLeast(products, row, 0, weight, panel, column, least, margin))
                | (long) halfAtLeast(products, row, Integer.SIZE, weight, panel, column, least, margin) << Integer.SIZE;
    }

    /** A difference is below the margin if what is left of it has its sign bit set. */
    private static int halfAtLeast(
            float[] products, int row, int from, float weight, float[] panel, int column, float[] least, float margin) {
        IntVector below = IntVector.zero(INTS);
        for (int i = from; i < from + Integer.SIZE; i += LANES) {
            below = below.or(FloatVector.fromArray(FLOATS, panel, column * BLOCK + i)
                    .fma(
                            FloatVector.broadcast(FLOATS, weight),
                            FloatVector.fromArray(FLOATS, products, row * BLOCK + i))
                    .sub(FloatVector.fromArray(FLOATS, least, i))
                    .sub(margin)
                    .reinterpretAsInts()
                    .lanewise(VectorOperators.ASHR, 31)
                    .and(IntVector.fromArray(INTS, SimdBlockKernels.BITS, i)));
        }
        return ~below.reduceLanes(VectorOperators.OR);
    }

    @Override
    public int anyAtLeast(
            float[] products,
            int[] chosen,
            int first,
            float[] weights,
            float[] panel,
            int column,
            float[] least,
            float[] margins) {
        IntVector signs0 = IntVector.broadcast(INTS, -1);
        IntVector signs1 = IntVector.broadcast(INTS, -1);
        IntVector signs2 = IntVector.broadcast(INTS, -1);
        IntVector signs3 = IntVector.broadcast(INTS, -1);
        for (int i = 0; i < BLOCK; i += LANES) {
            FloatVector x = FloatVector.fromArray(FLOATS, panel, column * BLOCK + i);
            FloatVector bar = FloatVector.fromArray(FLOATS, least, i);
            signs0 = signs0.and(x.fma(
                            FloatVector.broadcast(FLOATS, weights[first]),
                            FloatVector.fromArray(FLOATS, products, chosen[first] * BLOCK + i))
                    .sub(bar)
                    .sub(margins[first])
                    .reinterpretAsInts());
            signs1 = signs1.and(x.fma(
                            FloatVector.broadcast(FLOATS, weights[first + 1]),
                            FloatVector.fromArray(FLOATS, products, chosen[first + 1] * BLOCK + i))
                    .sub(bar)
                    .sub(margins[first + 1])
                    .reinterpretAsInts());
            signs2 = signs2.and(x.fma(
                            FloatVector.broadcast(FLOATS, weights[first + 2]),
                            FloatVector.fromArray(FLOATS, products, chosen[first + 2] * BLOCK + i))
                    .sub(bar)
                    .sub(margins[first + 2])
                    .reinterpretAsInts());
            signs3 = signs3.and(x.fma(
                            FloatVector.broadcast(FLOATS, weights[first + 3]),
                            FloatVector.fromArray(FLOATS, products, chosen[first + 3] * BLOCK + i))
                    .sub(bar)
                    .sub(margins[first + 3])
                    .reinterpretAsInts());
        }
        // One reduction across the lanes serves all four rows.
        IntVector signs = signs0.lanewise(LSHR, 31)
                .or(signs1.lanewise(LSHR, 30).and(2))
                .or(signs2.lanewise(LSHR, 29).and(4))
                .or(signs3.lanewise(LSHR, 28).and(8));
        return signs.reduceLanes(VectorOperators.AND) ^ 15;
    }

    @Override
    public void decode(KernelInput table, int start, int columns, float[] panel, int first, float[] centres) {
        Object source = table.vectors;
        FloatVector step = FloatVector.broadcast(FLOATS, QuantizedBlock.step(table, start));
        int codes = start + QuantizedBlock.codes(columns);
        table.slice.read(start + QuantizedBlock.CENTRES, centres, 0, columns);
        for (int i = 0; i < QuantizedBlock.INTS_PER_COLUMN; i += LANES) {
            for (int c = 0; c < columns; c++) {
                FloatVector centre = FloatVector.broadcast(FLOATS, centres[c]);
                IntVector packed = VectorLoads.ints(source, codes + c * QuantizedBlock.INTS_PER_COLUMN + i);
                int at = (first + c) * BLOCK + i;
                ((FloatVector) packed.lanewise(LSHL, 24).convert(I2F, 0))
                        .fma(step, centre)
                        .intoArray(panel, at);
                ((FloatVector) packed.lanewise(LSHL, 16).convert(I2F, 0))
                        .fma(step, centre)
                        .intoArray(panel, at + 16);
                ((FloatVector) packed.lanewise(LSHL, 8).convert(I2F, 0))
                        .fma(step, centre)
                        .intoArray(panel, at + 32);
                ((FloatVector) packed.convert(I2F, 0)).fma(step, centre).intoArray(panel, at + 48);
            }
        }
    }

    @Override
    public void addHalfSquares(float[] panel, int from, int to, float[] before, float[] after) {
        for (int i = 0; i < BLOCK; i += 2 * LANES) {
            FloatVector first = FloatVector.zero(FLOATS);
            FloatVector second = FloatVector.zero(FLOATS);
            for (int c = from; c < to; c++) {
                FloatVector x = FloatVector.fromArray(FLOATS, panel, c * BLOCK + i);
                FloatVector y = FloatVector.fromArray(FLOATS, panel, c * BLOCK + i + LANES);
                first = x.fma(x, first);
                second = y.fma(y, second);
            }
            first.mul(0.5f).add(FloatVector.fromArray(FLOATS, before, i)).intoArray(after, i);
            second.mul(0.5f)
                    .add(FloatVector.fromArray(FLOATS, before, i + LANES))
                    .intoArray(after, i + LANES);
        }
    }

    @Override
    public float centre(float[] rows, int offset, float[] origin) {
        FloatVector squares = FloatVector.zero(FLOATS);
        int c = 0;
        for (; c < FLOATS.loopBound(origin.length); c += LANES) {
            FloatVector centred =
                    FloatVector.fromArray(FLOATS, rows, offset + c).sub(FloatVector.fromArray(FLOATS, origin, c));
            centred.intoArray(rows, offset + c);
            squares = centred.fma(centred, squares);
        }
        float square = squares.reduceLanes(VectorOperators.ADD);
        for (; c < origin.length; c++) {
            rows[offset + c] -= origin[c];
            square += rows[offset + c] * rows[offset + c];
        }
        return square;
    }
}
