package io.almagest.index.space.vector;

import io.almagest.index.space.InvalidInputException;
import io.almagest.index.space.Rounding;

/** Rows of one length, a page of 64 to an array, so that no array is huge and memory is taken as it is needed. */
final class FloatRows {
    private static final int PAGE = 64;

    private final float[][] pages;
    private int width;
    private int size;

    FloatRows(int capacity) {
        this.pages = new float[(capacity + PAGE - 1) / PAGE][];
    }

    void add(float[] source, int offset, int length) {
        if (size == 0) {
            width = length;
        }
        checkWidth(length);
        if (size % PAGE == 0) {
            pages[size / PAGE] = new float[PAGE * width];
        }
        System.arraycopy(source, offset, page(size), offset(size), width);
        size++;
    }

    void addFrom(FloatRows source, int row) {
        add(source.page(row), source.offset(row), source.width);
    }

    void checkWidth(int length) {
        if (length != width) {
            throw new InvalidInputException("a vector of " + length + " values meets vectors of " + width);
        }
    }

    int width() {
        return width;
    }

    float[] page(int row) {
        return pages[row / PAGE];
    }

    int offset(int row) {
        return row % PAGE * width;
    }

    float[] copy(int row, float[] into) {
        System.arraycopy(page(row), offset(row), into, 0, width);
        return into;
    }

    int size() {
        return size;
    }

    float[] mean() {
        double[] sums = new double[width];
        for (int row = 0; row < size; row++) {
            float[] page = page(row);
            int offset = offset(row);
            for (int i = 0; i < width; i++) {
                sums[i] += page[offset + i];
            }
        }
        float[] mean = new float[width];
        for (int i = 0; i < width; i++) {
            mean[i] = (float) (sums[i] / size);
        }
        return mean;
    }

    /**
     * The most that a float kernel can return for rows at most {@code distance} apart. It rounds n + 2 times at most,
     * and we allow double that. Squares that underflow gain less than a normal float in all. Where they may overflow,
     * this is infinite too.
     */
    static float greatestSquare(double distance, int width) {
        double growth = 1 + 2 * (width + 2) * Rounding.FLOAT_UNIT;
        return Rounding.floatAbove(distance * distance * growth + Float.MIN_NORMAL);
    }
}
