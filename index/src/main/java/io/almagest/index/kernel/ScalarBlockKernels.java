package io.almagest.index.kernel;

import java.util.Arrays;

/** The block kernels in plain Java. */
final class ScalarBlockKernels implements BlockKernels {
    @Override
    public void raiseBounds(
            LinearTests tests, int from, int to, float[] plusTable, float[] minusTable, float[] bounds) {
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
    public int addSquares(
            float[] query, int offset, int columns, int[] layer, float[] sums, float[] squares, float limit) {
        for (int c = 0; c < columns; c++) {
            float centred = query[offset + c] - Layer.centre(layer, c);
            for (int i = 0; i < BLOCK; i++) {
                float difference = centred - Layer.offsetOf(layer, c, i);
                (c + 1 < columns ? sums : squares)[i] = sums[i] + difference * difference;
            }
        }
        return countAtMost(squares, limit);
    }

    @Override
    public void unpack(int[] layer, int columns, float[] unpacked) {
        for (int c = 0; c < columns; c++) {
            for (int i = 0; i < BLOCK; i++) {
                unpacked[c * BLOCK + i] = Layer.centre(layer, c) + Layer.offsetOf(layer, c, i);
            }
        }
    }

    @Override
    public int addSquares(
            float[] query, int offset, int columns, float[] unpacked, float[] sums, float[] squares, float limit) {
        for (int c = 0; c < columns; c++) {
            for (int i = 0; i < BLOCK; i++) {
                float difference = query[offset + c] - unpacked[c * BLOCK + i];
                (c + 1 < columns ? sums : squares)[i] = sums[i] + difference * difference;
            }
        }
        return countAtMost(squares, limit);
    }
}
