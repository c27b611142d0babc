package io.almagest.index.pivot;

import io.almagest.index.space.Point;
import io.almagest.index.space.Rounding;
import java.util.Arrays;

/** Collects each object's distances to the pivots, then arranges the objects into blocks. For one thread. */
public final class PivotTableBuilder {
    /** The table, and for each of its slots the position at which that object was added. */
    @SuppressWarnings("ArrayRecordComponent")
    public record Arranged(PivotTable table, int[] order) {}

    /** Below any distance that matters, and far enough from a double's limits to divide by. */
    private static final double SMALLEST_UNIT = 0x1p-600;

    private final PivotSet pivots;
    private final float[][] rows;
    private final double[] units;
    private double relativeError;
    private double absoluteError;
    private int size;

    public PivotTableBuilder(PivotSet pivots, int objects) {
        this.pivots = pivots;
        this.rows = new float[objects][];
        this.units = new double[objects];
    }

    /** Adds an object by measuring its distance to every pivot. */
    public void measure(Point object) {
        double[] distances = pivots.distancesFrom(object);
        double largest = SMALLEST_UNIT;
        for (double distance : distances) {
            largest = Math.max(largest, distance);
        }
        double unit = Math.scalb(2.0, Math.getExponent(largest));
        float[] row = new float[distances.length];
        for (int p = 0; p < row.length; p++) {
            row[p] = (float) (distances[p] / unit);
        }
        add(row, unit, pivots.roundingFrom(object));
    }

    /** Adds an object that another table has already measured against the same pivots. */
    public void copy(PivotTable table, int slot) {
        add(table.row(slot), table.unit(), table.rounding());
    }

    private void add(float[] row, double unit, Rounding rounding) {
        rows[size] = row;
        units[size++] = unit;
        relativeError = Math.max(relativeError, rounding.relative());
        absoluteError = Math.max(absoluteError, rounding.absolute());
    }

    public Arranged build() {
        double unit = Arrays.stream(units).max().orElseThrow();
        for (int i = 0; i < size; i++) {
            double shrink = units[i] / unit;
            for (int p = 0; shrink != 1 && p < rows[i].length; p++) {
                rows[i][p] = (float) (rows[i][p] * shrink);
            }
        }
        // Rescaling by a power of two is exact unless an entry underflows, here or when it was narrowed.
        Rounding rounding = new Rounding(relativeError, absoluteError + 2 * unit * Float.MIN_VALUE);
        int[] order = BlockLayout.arrange(rows);
        return new Arranged(new PivotTable(pivots, unit, rounding, rows, order), order);
    }
}
