package io.almagest.index.pivot;

import io.almagest.index.memory.SectionAllocator;
import io.almagest.index.space.Point;
import io.almagest.index.space.Rounding;
import java.util.List;

/** Builds a segment's tables: collects each object's distances to the pivots, then arranges the objects into blocks. For one thread. */
public final class TableBuilder {
    /** Every kind of {@link BoundTable}, in the order of their sections. */
    static final List<BoundTable.Format> FORMATS = List.of(new SimplexTableFormat());

    private final PivotSet pivots;
    private final ScaledRows distances;
    private final List<BoundTable.Writer> boundTables;
    private double relativeError;
    private double absoluteError;

    public TableBuilder(PivotSet pivots, int objects) {
        this.pivots = pivots;
        this.distances = new ScaledRows(objects);
        this.boundTables = FORMATS.stream()
                .filter(format -> format.appliesTo(pivots))
                .map(format -> format.writer(pivots, objects))
                .toList();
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
        widenError(rounding);
    }

    /** Whether {@link #copy} is allowed. A bound's table needs the distances more precisely than a pivot table keeps them. */
    public boolean canCopy() {
        return boundTables.isEmpty();
    }

    /** Adds an object that another table has already measured against the same pivots. */
    public void copy(PivotTable table, int slot) {
        distances.add(table.row(slot), table.unit());
        widenError(table.rounding());
    }

    private void widenError(Rounding rounding) {
        relativeError = Math.max(relativeError, rounding.relative());
        absoluteError = Math.max(absoluteError, rounding.absolute());
    }

    /** Writes the tables for {@link PivotTable#read}. Returns, for each slot, the position at which its object was added. */
    public int[] write(SectionAllocator allocator) {
        double unit = distances.unify();
        int[] order = boundTables.stream()
                .flatMap(table -> table.layout().stream())
                .findFirst()
                .orElseGet(() -> BlockLayout.arrange(distances.rows, pivots.size()));
        Rounding rounding = new Rounding(relativeError, absoluteError + 2 * unit * Float.MIN_VALUE);
        PivotTable.write(distances.inOrder(order), unit, rounding, allocator);
        boundTables.forEach(table -> table.write(order, allocator));
        return order;
    }
}
