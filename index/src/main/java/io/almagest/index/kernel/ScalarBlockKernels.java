package io.almagest.index.kernel;

import static io.almagest.index.kernel.BlockKernels.BLOCK;

import java.util.Arrays;

/** The block kernels in plain Java. */
final class ScalarBlockKernels implements BlockKernels {
    @Override
    public void raiseBounds(
            LinearBounds tests, int from, int to, float[] plusTable, float[] minusTable, float[] bounds) {
        for (int test = from; test < to; test++) {
            int x = tests.plusOffset[test];
            int y = tests.minusOffset[test];
            float a = tests.plusWeight[test];
            float b = tests.minusWeight[test];
            float c = tests.constant[test];
            for (int i = 0; i < BLOCK; i++) {
                bounds[i] = Math.max(bounds[i], a * plusTable[x + i] - b * minusTable[y + i] - c);
            }
        }
    }

    @Override
    public long atMost(float[] bounds, float limit) {
        long within = 0;
        for (int i = 0; i < BLOCK; i++) {
            within |= (bounds[i] <= limit ? 1L : 0L) << i;
        }
        return within;
    }

    @Override
    public int countAtMost(float[] bounds, float limit) {
        return Long.bitCount(atMost(bounds, limit));
    }

    @Override
    public void squaredBoxDistances(float[] query, int columns, float[] boxes, float[] squares) {
        Arrays.fill(squares, 0);
        for (int c = 0; c < columns; c++) {
            for (int i = 0; i < BLOCK; i++) {
                float gap = Math.max(
                        0, Math.max(boxes[2 * c * BLOCK + i] - query[c], query[c] - boxes[(2 * c + 1) * BLOCK + i]));
                squares[i] += gap * gap;
            }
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
        System.arraycopy(before, 0, sums, 0, BLOCK);
        for (int c = 0; c < columns; c++) {
            for (int i = 0; i < BLOCK; i++) {
                float difference = query[offset + c]
                        - QuantizedBlock.centre(table, start, c)
                        - QuantizedBlock.step(table, start) * QuantizedBlock.code(table, start, columns, c, i);
                (c + 1 < columns ? sums : squares)[i] = sums[i] + difference * difference;
            }
        }
        return atMost(squares, limit) != 0;
    }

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

    @Override
    public long withinBagDistance(int[] query, int[] bags, int edits) {
        long within = 0;
        for (int i = 0; i < BLOCK; i++) {
            int shared = Integer.bitCount(query[0] & bags[i]) + Integer.bitCount(query[1] & bags[BLOCK + i]);
            int longer = (query[2] >> CharacterBags.LENGTH_SHIFT) - (bags[2 * BLOCK + i] >> CharacterBags.LENGTH_SHIFT);
            int surplus = (query[2] & CharacterBags.SIZE_MASK) - shared;
            int deficit = (bags[2 * BLOCK + i] & CharacterBags.SIZE_MASK) - shared;
            within |= (Math.max(surplus + Math.max(0, -longer), deficit + Math.max(0, longer)) <= edits ? 1L : 0L) << i;
        }
        return within;
    }
}
