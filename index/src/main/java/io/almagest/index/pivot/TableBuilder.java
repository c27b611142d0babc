package io.almagest.index.pivot;

import io.almagest.index.kernel.QuantizedBlock;
import io.almagest.index.memory.SectionAllocator;
import io.almagest.index.space.Point;
import io.almagest.index.space.Rounding;
import java.util.Arrays;

/** Collects each object's distances to the pivots, then arranges the objects into blocks. For one thread. */
public final class TableBuilder {
    private final PivotSet pivots;
    private final ScaledRows distances;
    private final ScaledRows apexes;
    private final double[] apexErrors;
    private double relativeError;
    private double absoluteError;
    private int size;

    public TableBuilder(PivotSet pivots, int objects) {
        this.pivots = pivots;
        this.distances = new ScaledRows(objects);
        this.apexes = new ScaledRows(objects);
        this.apexErrors = new double[objects];
    }

    /** Adds an object by measuring its distance to every pivot. */
    public void measure(Point object) {
        double[] measured = pivots.distancesFrom(object);
        Rounding rounding = pivots.roundingFrom(object);
        distances.add(measured);
        SimplexBasis basis = pivots.basis();
        if (basis != null) {
            SimplexBasis.Apex apex = basis.place(measured, rounding);
            apexes.add(apex.coordinates());
            apexErrors[size] = apex.error();
        }
        count(rounding);
    }

    /** Whether {@link #copy} will do. An apex needs more precision than a table keeps. */
    public boolean canCopy() {
        return pivots.basis() == null;
    }

    /** Adds an object that another table has already measured against the same pivots. */
    public void copy(PivotTable table, int slot) {
        distances.add(table.row(slot), table.unit());
        count(table.rounding());
    }

    private void count(Rounding rounding) {
        size++;
        relativeError = Math.max(relativeError, rounding.relative());
        absoluteError = Math.max(absoluteError, rounding.absolute());
    }

    /** Writes the tables for {@link PivotTable#read}, and returns for each slot the position of its object. */
    public int[] write(SectionAllocator arena) {
        double unit = distances.unify();
        boolean simplex = pivots.basis() != null;
        double apexUnit = simplex ? apexes.unify() : 0;
        int[] order = BlockLayout.arrange(
                simplex ? apexes.rows : distances.rows, simplex ? QuantizedBlock.MAX_COLUMNS - 1 : pivots.size());
        Rounding rounding = new Rounding(relativeError, absoluteError + 2 * unit * Float.MIN_VALUE);
        PivotTable.write(inOrder(distances.rows, order), unit, rounding, arena);
        if (simplex) {
            double[] errors = Arrays.stream(order)
                    .mapToDouble(object -> apexErrors[object] / apexUnit)
                    .toArray();
            new SimplexTableWriter(inOrder(apexes.rows, order), errors).write(apexUnit, arena);
        }
        return order;
    }

    private static float[][] inOrder(float[][] rows, int[] order) {
        return Arrays.stream(order).mapToObj(object -> rows[object]).toArray(float[][]::new);
    }
}
