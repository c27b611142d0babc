package io.almagest.index.kernel;

import static io.almagest.index.kernel.PreferredSpecies.INTS;
import static io.almagest.index.kernel.PreferredSpecies.LANES;
import static io.almagest.index.kernel.PreferredSpecies.SHORTS;
import static jdk.incubator.vector.VectorOperators.I2F;
import static jdk.incubator.vector.VectorOperators.LSHL;

import jdk.incubator.vector.FloatVector;
import jdk.incubator.vector.IntVector;
import jdk.incubator.vector.ShortVector;
import jdk.incubator.vector.VectorOperators;

/** The pre-filter kernels on the Vector API. */
final class SimdPrefilterKernels implements PrefilterKernels {
    /**
     * Unpacks only the high bytes: the low bytes' product is that of the whole lanes, minus 256 times the high bytes'.
     * This is one method so as to be too long to inline: inside a search loop, its sums are spilled from their
     * registers.
     */
    @Override
    public boolean halfSquaredDistances(
            Int16Prefilter.Query query, KernelInput table, int start, int limit, short[] halfSquares) {
        Object source = table.vectors;
        short[] q = query.coordinates;
        ShortVector centre = ShortVector.zero(SHORTS);
        for (int c = 0; c < q.length; c += 2 * LANES) {
            centre = centre.add(ShortVector.fromArray(SHORTS, q, c)
                    .mul(VectorLoads.ints(source, start + Int16Prefilter.CENTRE + c / 2)
                            .reinterpretAsShorts()));
        }
        int shared = query.halfSquare - centre.reduceLanes(VectorOperators.ADD) + Short.MIN_VALUE;
        int columns = Int16Prefilter.columns(query.dimension);
        int dimension = query.dimension;
        boolean any = false;
        for (int i = 0; i < Int16Prefilter.INTS_PER_COLUMN; i += LANES) {
            ShortVector whole = ShortVector.zero(SHORTS);
            ShortVector high = ShortVector.zero(SHORTS);
            for (int c = 0; c < dimension; c++) {
                ShortVector y = ShortVector.broadcast(SHORTS, q[c]);
                ShortVector pairs = VectorLoads.ints(source, start + columns + c * Int16Prefilter.INTS_PER_COLUMN + i)
                        .reinterpretAsShorts();
                whole = whole.add(pairs.mul(y));
                high = high.add(pairs.lanewise(VectorOperators.ASHR, 8).mul(y));
            }
            ShortVector first = VectorLoads.ints(source, start + Int16Prefilter.HALF_SQUARES + i)
                    .reinterpretAsShorts()
                    .add((short) (shared + 128 * query.sum))
                    .sub(whole)
                    .add(high.lanewise(LSHL, 8));
            ShortVector second = VectorLoads.ints(
                            source, start + Int16Prefilter.HALF_SQUARES + Int16Prefilter.INTS_PER_COLUMN + i)
                    .reinterpretAsShorts()
                    .add((short) shared)
                    .sub(high);
            first.intoArray(halfSquares, 2 * i);
            second.intoArray(halfSquares, Int16Prefilter.PAIRS + 2 * i);
            any |= first.min(second).compare(VectorOperators.LE, (short) limit).anyTrue();
        }
        return any;
    }

    @Override
    public long withinByInt4(Int4Prefilter.Query query, KernelInput table, int start, float radius, float least) {
        sumInt4Products(query, table.vectors, start);
        int end = start + query.multipliers.length / 4 * Int4Prefilter.ROW;
        return Integer.toUnsignedLong(runWithin(query, 0, table.vectors, end, radius, least))
                | (long) runWithin(query, Int4Prefilter.ROW, table.vectors, end + query.gap, radius, least)
                        << Integer.SIZE;
    }

    private static void sumInt4Products(Int4Prefilter.Query query, Object source, int start) {
        int[] multipliers = query.multipliers;
        int gap = query.gap;
        for (int i = 0; i < Int4Prefilter.ROW; i += LANES) {
            ShortVector firstSum = ShortVector.broadcast(SHORTS, query.bias);
            ShortVector secondSum = firstSum;
            for (int c = 0; c < multipliers.length; c += 4) {
                ShortVector first = VectorLoads.ints(source, start + i + c * (Int4Prefilter.ROW / 4))
                        .reinterpretAsShorts();
                ShortVector second = VectorLoads.ints(source, start + gap + i + c * (Int4Prefilter.ROW / 4))
                        .reinterpretAsShorts();
                ShortVector y0 = IntVector.broadcast(INTS, multipliers[c]).reinterpretAsShorts();
                ShortVector y1 = IntVector.broadcast(INTS, multipliers[c + 1]).reinterpretAsShorts();
                ShortVector y2 = IntVector.broadcast(INTS, multipliers[c + 2]).reinterpretAsShorts();
                ShortVector y3 = IntVector.broadcast(INTS, multipliers[c + 3]).reinterpretAsShorts();
                firstSum = firstSum.add(first.mul(y0)
                        .add(first.lanewise(VectorOperators.ASHR, 4).mul(y1))
                        .add(first.lanewise(VectorOperators.ASHR, 8).mul(y2))
                        .add(first.lanewise(VectorOperators.ASHR, 12).mul(y3)));
                secondSum = secondSum.add(second.mul(y0)
                        .add(second.lanewise(VectorOperators.ASHR, 4).mul(y1))
                        .add(second.lanewise(VectorOperators.ASHR, 8).mul(y2))
                        .add(second.lanewise(VectorOperators.ASHR, 12).mul(y3)));
            }
            // Not reinterpretAsInts, which JDK 17 compiles well only while at most two kinds of vector call it.
            ((IntVector) firstSum.reinterpretShape(INTS, 0)).intoArray(query.sums, i);
            ((IntVector) secondSum.reinterpretShape(INTS, 0)).intoArray(query.sums, Int4Prefilter.ROW + i);
        }
    }

    /** Tests the points of a run, whose sums start at {@code first}, and whose rows end at {@code end}. */
    private static int runWithin(
            Int4Prefilter.Query query, int first, Object source, int end, float radius, float least) {
        IntVector below = IntVector.zero(INTS);
        for (int i = 0; i < Int4Prefilter.POINTS; i += LANES) {
            FloatVector sum = (FloatVector) IntVector.fromArray(INTS, query.sums, first + i % Int4Prefilter.ROW)
                    .lanewise(LSHL, i < Int4Prefilter.ROW ? 16 : 0)
                    .lanewise(VectorOperators.ASHR, 16)
                    .convert(I2F, 0);
            below = below.or(sum.mul(query.scale)
                    .sub(VectorLoads.ints(source, end + i).reinterpretAsFloats())
                    .add(VectorLoads.ints(source, end + Int4Prefilter.POINTS + i)
                            .reinterpretAsFloats()
                            .mul(radius))
                    .sub(least)
                    .reinterpretAsInts()
                    .lanewise(VectorOperators.ASHR, 31)
                    .and(IntVector.fromArray(INTS, SimdBlockKernels.BITS, i)));
        }
        return ~below.reduceLanes(VectorOperators.OR);
    }
}
