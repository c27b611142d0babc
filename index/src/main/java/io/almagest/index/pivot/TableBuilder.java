package io.almagest.index.pivot;

import io.almagest.index.memory.SectionAllocator;
import io.almagest.index.space.Point;
import io.almagest.index.space.Rounding;
import java.util.Arrays;
import java.util.List;
import java.util.function.IntPredicate;
import java.util.stream.IntStream;

/**
 * Builds a segment's tables: collects each object's distances to the pivots, then arranges the objects into blocks. For one
 * thread.
 *
 * <p>{@link Outliers} would widen the boxes and coarsen the quantization of every block that held one, so they come
 * last, together. The extreme ones would set the unit or the error allowance of the whole table. They are left out of
 * it, in the last slots of the segment, and a search scans them.
 */
public final class TableBuilder {
    /** Every kind of {@link BoundTable}, in the order of their sections. */
    static final List<BoundTable.Format> FORMATS = List.of(new SimplexTableFormat());

    // From so many times the usual distance to the pivots, an object is an outlier, and an extreme one.
    private static final double OUTLIER = 6;
    private static final double EXTREME = 0x1p20;

    private final PivotSet pivots;
    private final ScaledRows distances;
    private final List<BoundTable.Writer> boundTables;

    // For each object: its mean distance to the pivots, its own absolute error, and that of its distances.
    private final double[] remoteness;
    private final double[] objectErrors;
    private final double[] entryErrors;
    private double relativeError;
    private int size;

    public TableBuilder(PivotSet pivots, int objects) {
        this.pivots = pivots;
        this.distances = new ScaledRows(objects);
        this.boundTables = FORMATS.stream()
                .filter(format -> format.appliesTo(pivots))
                .map(format -> format.writer(pivots, objects))
                .toList();
        this.remoteness = new double[objects];
        this.objectErrors = new double[objects];
        this.entryErrors = new double[objects];
    }

    public PivotSet pivots() {
        return pivots;
    }

    /** Adds an object by measuring its distance to every pivot. */
    public void measure(Point object) {
        double[] measured = pivots.distancesFrom(object);
        Rounding rounding = pivots.roundingFrom(object);
        distances.add(measured);
        boundTables.forEach(table -> table.add(measured, rounding));
        describeLast(object.absoluteError(), rounding);
    }

    /** Whether {@link #copy} is allowed. A bound's table needs the distances more precisely than a pivot table keeps them. */
    public boolean canCopy(PivotTable table, int slot) {
        return boundTables.isEmpty() && slot < table.size();
    }

    /**
     * Adds an object that another table has already measured against the same pivots. It takes that table's errors, since
     * only in Hilbert spaces, whose tables are never copied, do the errors differ from point to point.
     */
    public void copy(PivotTable table, int slot) {
        distances.add(table.row(slot), table.unit());
        describeLast(table.objectError(), table.rounding());
    }

    private void describeLast(double objectError, Rounding rounding) {
        remoteness[size] = distances.mean(size);
        objectErrors[size] = objectError;
        entryErrors[size++] = rounding.absolute();
        relativeError = Math.max(relativeError, rounding.relative());
    }

    /** Writes the tables for {@link PivotTable#read}. Returns, for each slot, the position at which its object was added. */
    public int[] write(SectionAllocator allocator) {
        Outliers outliers = new Outliers(remoteness, objectErrors);
        int[] usual = objects(object -> !outliers.exceeds(object, OUTLIER));
        int[] tabled = concat(
                usual, objects(object -> outliers.exceeds(object, OUTLIER) && !outliers.exceeds(object, EXTREME)));
        double unit = distances.unify(tabled);
        int[] order = boundTables.stream()
                .flatMap(table -> table.layout(tabled, usual.length).stream())
                .findFirst()
                .orElseGet(() -> BlockLayout.arrange(distances.rows, pivots.size(), tabled, usual.length));
        Rounding rounding = new Rounding(relativeError, greatest(entryErrors, order) + 2 * unit * Float.MIN_VALUE);
        PivotTable.write(distances.inOrder(order), unit, rounding, greatest(objectErrors, order), allocator);
        boundTables.forEach(table -> table.write(order, usual.length, allocator));
        return concat(order, objects(object -> outliers.exceeds(object, EXTREME)));
    }

    private int[] objects(IntPredicate wanted) {
        return IntStream.range(0, size).filter(wanted).toArray();
    }

    private static int[] concat(int[] first, int[] second) {
        return IntStream.concat(Arrays.stream(first), Arrays.stream(second)).toArray();
    }

    private static double greatest(double[] values, int[] objects) {
        return Arrays.stream(objects)
                .mapToDouble(object -> values[object])
                .max()
                .orElseThrow();
    }
}
