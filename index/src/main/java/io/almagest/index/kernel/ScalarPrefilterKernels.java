package io.almagest.index.kernel;

import static io.almagest.index.kernel.BlockKernels.BLOCK;

/** The pre-filter kernels in plain Java. */
final class ScalarPrefilterKernels implements PrefilterKernels {
    @Override
    public boolean halfSquaredDistances(
            Int16Prefilter.Query query, KernelInput table, int start, int limit, short[] halfSquares) {
        boolean any = false;
        for (int i = 0; i < BLOCK; i++) {
            int half = query.halfSquare + Int16Prefilter.lane(table, start + Int16Prefilter.HALF_SQUARES, i);
            for (int c = 0; c < query.dimension; c++) {
                int pair = Int16Prefilter.lane(
                        table,
                        start + Int16Prefilter.columns(query.dimension),
                        c * Int16Prefilter.PAIRS + i % Int16Prefilter.PAIRS);
                int offset = i < Int16Prefilter.PAIRS ? (pair & 0xFF) - 128 : pair >> 8;
                half -= query.coordinates[c] * (Int16Prefilter.lane(table, start + Int16Prefilter.CENTRE, c) + offset);
            }
            halfSquares[i] = (short) (half + Short.MIN_VALUE);
            any |= halfSquares[i] <= limit;
        }
        return any;
    }

    @Override
    public long withinByInt4(Int4Prefilter.Query query, KernelInput table, int start, float radius, float least) {
        return Integer.toUnsignedLong(runWithin(query, table, start, radius, least))
                | (long) runWithin(query, table, start + query.gap, radius, least) << Integer.SIZE;
    }

    private static int runWithin(Int4Prefilter.Query query, KernelInput table, int start, float radius, float least) {
        int halfSquares = start + query.multipliers.length / 4 * Int4Prefilter.ROW;
        int within = 0;
        for (int i = 0; i < Int4Prefilter.POINTS; i++) {
            int sum = query.bias;
            for (int c = 0; c < query.multipliers.length; c += 4) {
                int both = table.slice.getInt(start + c / 4 * Int4Prefilter.ROW + i % Int4Prefilter.ROW);
                short codes = (short) (both >> (16 * (i / Int4Prefilter.ROW)));
                sum += query.multipliers[c] * codes
                        + query.multipliers[c + 1] * (codes >> 4)
                        + query.multipliers[c + 2] * (codes >> 8)
                        + query.multipliers[c + 3] * (codes >> 12);
            }
            float score = (short) sum * query.scale
                    + radius * table.slice.getFloat(halfSquares + Int4Prefilter.POINTS + i)
                    - table.slice.getFloat(halfSquares + i);
            within |= (score >= least ? 1 : 0) << i;
        }
        return within;
    }
}
