package io.almagest.index.bound;

import io.almagest.index.cost.CostModel;
import io.almagest.index.kernel.LinearBounds;
import io.almagest.index.pivot.PivotTable;

/**
 * What the bound stages of one query share over one pivot table: the inequalities, and the cached columns. Both are of
 * distances, or of their square roots.
 */
final class BoundContext {
    final PivotTable table;
    final int[] nearQuery;
    final Inequalities inequalities;

    private final ColumnCache entries;
    private final ColumnCache innerRadii;
    private final ColumnCache outerRadii;
    private long objectTests;

    BoundContext(QueryPivots query, PivotTable table, boolean roots, ScratchArrays scratch) {
        this.table = table;
        this.nearQuery = query.nearest();
        this.inequalities = new Inequalities(query, table, roots);
        this.entries = new ColumnCache(table.entries(), table.isQuantized(), nearQuery.length, roots, scratch);
        this.innerRadii = new ColumnCache(table.innerRadii(), false, nearQuery.length, roots, scratch);
        this.outerRadii = new ColumnCache(table.outerRadii(), false, nearQuery.length, roots, scratch);
    }

    void raiseObjects(int block, LinearBounds tests, int from, int to, float[] bounds) {
        ColumnCache.raise(block, tests, from, to, entries, entries, bounds);
        objectTests += to - from;
    }

    /** Roughly what {@link #raiseObjects} has cost so far. */
    double spentNanos() {
        return objectTests * CostModel.LINEAR_TEST + entries.columnsLoaded * CostModel.PIVOT_COLUMN;
    }

    void raiseBlocks(int group, LinearBounds tests, float[] bounds) {
        ColumnCache.raise(group, tests, 0, tests.size(), innerRadii, outerRadii, bounds);
    }

    /** For the tests of upper bounds, where the outer radius is the worst case for both pivots. */
    void raiseBlocksByOuterRadii(int group, LinearBounds tests, float[] bounds) {
        ColumnCache.raise(group, tests, 0, tests.size(), outerRadii, outerRadii, bounds);
    }
}
