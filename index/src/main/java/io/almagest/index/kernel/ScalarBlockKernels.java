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
    public void widen(int[] packed, float[] into, int offset) {
        for (int i = 0; i < Int16Columns.LENGTH; i++) {
            into[offset + i] = (packed[i] & 0xFFFF) * Int16Columns.STEP;
            into[offset + Int16Columns.LENGTH + i] = (packed[i] >>> Short.SIZE) * Int16Columns.STEP;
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
