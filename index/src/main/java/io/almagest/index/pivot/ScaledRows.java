package io.almagest.index.pivot;

import static io.almagest.index.kernel.BlockKernels.BLOCK;

import io.almagest.index.memory.Int32Slice;
import io.almagest.index.memory.Workspace;
import java.util.Arrays;

/**
 * Rows of doubles in a {@link Workspace}. Each is kept as floats in multiples of its own <em>unit</em>, a power of two, so that
 * none exceeds 1 whatever the scale of the data. An entry loses a float's precision, and at most the least float more by
 * underflow. A row also has the absolute error of its values. Threads may set different rows at once.
 */
final class ScaledRows {

    /** Below any number that matters, and far enough from a double's limits to divide by. */
    private static final double SMALLEST_UNIT = 0x1p-600;

    /** The rows are cut into pages, since all of them may not fit one buffer. */
    private static final int PAGE_SHIFT = 18;

    private static final int UNIT_AT = 0;
    private static final int ERROR_AT = 2;
    private static final int VALUES_AT = 4;

    private final int width;
    private final Int32Slice[] pages;

    /** Each row's unit again, so that the greatest is found without a cache miss for each row. */
    private final Int32Slice exponents;

    ScaledRows(int count, int width, Workspace workspace) {
        this.width = width;
        this.exponents = workspace.allocate(count);
        this.pages = new Int32Slice[((count - 1) >> PAGE_SHIFT) + 1];
        Arrays.setAll(
                pages,
                page -> workspace.allocate(
                        (long) Math.min(1 << PAGE_SHIFT, count - (page << PAGE_SHIFT)) * (VALUES_AT + width)));
    }

    int width() {
        return width;
    }

    void set(int row, double[] values, double error) {
        double largest = SMALLEST_UNIT;
        for (double value : values) {
            largest = Math.abs(value) > largest ? Math.abs(value) : largest;
        }
        double unit = Math.scalb(2.0, Math.getExponent(largest));
        double inverse = 1 / unit;
        float[] narrowed = new float[width];
        for (int i = 0; i < width; i++) {
            narrowed[i] = (float) (values[i] * inverse);
        }
        set(row, narrowed, unit, error);
    }

    void set(int row, float[] values, double unit, double error) {
        exponents.putInt(row, Math.getExponent(unit));
        page(row).putDouble(start(row) + UNIT_AT, unit);
        page(row).putDouble(start(row) + ERROR_AT, error);
        page(row).write(start(row) + VALUES_AT, values);
    }

    double mean(int row) {
        double sum = 0;
        for (float value : read(row, unit(row), new float[width])) {
            sum += value;
        }
        return sum / width * unit(row);
    }

    private Int32Slice page(int row) {
        return pages[row >> PAGE_SHIFT];
    }

    private int start(int row) {
        return (row & ((1 << PAGE_SHIFT) - 1)) * (VALUES_AT + width);
    }

    /** The greatest unit of a table's rows. */
    double commonUnit(SlotOrder order) {
        int greatest = Double.MIN_EXPONENT;
        for (int slot = 0; slot < order.size(); slot++) {
            greatest = Math.max(greatest, exponents.getInt(order.object(slot)));
        }
        return Math.scalb(1.0, greatest);
    }

    private double unit(int row) {
        return page(row).getDouble(start(row) + UNIT_AT);
    }

    double error(int row) {
        return page(row).getDouble(start(row) + ERROR_AT);
    }

    double value(int row, int column) {
        return page(row).getFloat(start(row) + VALUES_AT + column) * unit(row);
    }

    /** Reads the start of a row, in multiples of a unit that is no less than its own. */
    float[] read(int row, double unit, float[] into) {
        page(row).read(start(row) + VALUES_AT, into, 0, into.length);
        double shrink = unit(row) / unit;
        for (int i = 0; shrink != 1 && i < into.length; i++) {
            into[i] = (float) (into[i] * shrink);
        }
        return into;
    }

    /**
     * Reads the rows of a block. The last block is filled up with copies of its last row.
     *
     * @return the greatest of their errors
     */
    double readBlock(SlotOrder order, int block, double unit, float[][] into) {
        double error = 0;
        // A loop of its own, so that the cache misses overlap.
        for (int i = 0; i < BLOCK; i++) {
            error = Math.max(error, error(order.paddedObject(block * BLOCK + i)));
        }
        for (int i = 0; i < BLOCK; i++) {
            read(order.paddedObject(block * BLOCK + i), unit, into[i]);
        }
        return error;
    }
}
