package io.almagest.index.kernel;

import static io.almagest.index.kernel.BlockKernels.BLOCK;

import java.util.Arrays;

/** The product kernels in plain Java. */
final class ScalarProductKernels implements ProductKernels {
    @Override
    public void multiply(
            float[] panel, int from, int to, float[] rows, int stride, int[] chosen, int first, float[] products) {
        for (int j = first; j < first + ROWS; j++) {
            int row = chosen[j];
            if (j > first && row == chosen[j - 1]) {
                continue;
            }
            if (from == 0) {
                Arrays.fill(products, row * BLOCK, (row + 1) * BLOCK, 0);
            }
            for (int c = from; c < to; c++) {
                float weight = rows[row * stride + c];
                for (int i = 0; i < BLOCK; i++) {
                    products[row * BLOCK + i] += weight * panel[c * BLOCK + i];
                }
            }
        }
    }

    @Override
    public long atLeast(
            float[] products, int row, float weight, float[] panel, int column, float[] least, float margin) {
        long bits = 0;
        for (int i = 0; i < BLOCK; i++) {
            bits |= (products[row * BLOCK + i] + weight * panel[column * BLOCK + i] - least[i] >= margin ? 1L : 0L)
                    << i;
        }
        return bits;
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
        int any = 0;
        for (int j = first; j < first + ROWS; j++) {
            any |= atLeast(products, chosen[j], weights[j], panel, column, least, margins[j]) == 0
                    ? 0
                    : 1 << (j - first);
        }
        return any;
    }

    @Override
    public void decode(KernelInput table, int start, int columns, float[] panel, int first, float[] centres) {
        for (int c = 0; c < columns; c++) {
            for (int i = 0; i < BLOCK; i++) {
                panel[(first + c) * BLOCK + i] = QuantizedBlock.centre(table, start, c)
                        + QuantizedBlock.step(table, start) * QuantizedBlock.code(table, start, columns, c, i);
            }
        }
    }

    @Override
    public void addHalfSquares(float[] panel, int from, int to, float[] before, float[] after) {
        System.arraycopy(before, 0, after, 0, BLOCK);
        for (int c = from; c < to; c++) {
            for (int i = 0; i < BLOCK; i++) {
                after[i] += panel[c * BLOCK + i] * panel[c * BLOCK + i] / 2;
            }
        }
    }

    @Override
    public float centre(float[] rows, int offset, float[] origin) {
        float square = 0;
        for (int c = 0; c < origin.length; c++) {
            rows[offset + c] -= origin[c];
            square += rows[offset + c] * rows[offset + c];
        }
        return square;
    }
}
