package io.almagest.index.bound;

import io.almagest.index.kernel.LinearTests;
import io.almagest.index.pivot.PivotTable;

/** What the stages of one query share over one table: its inequalities and its columns, as distances or their roots. */
final class Frame {
    final PivotTable table;
    final int[] nearQuery;
    final Inequalities inequalities;

    private final Columns entries;
    private final Columns innerRadii;
    private final Columns outerRadii;

    Frame(QueryPivots query, PivotTable table, boolean roots, Scratch scratch) {
        this.table = table;
        this.nearQuery = query.nearest();
        this.inequalities = new Inequalities(query, table, roots);
        this.entries = new Columns(table.entries(), nearQuery.length, roots, scratch);
        this.innerRadii = new Columns(table.innerRadii(), nearQuery.length, roots, scratch);
        this.outerRadii = new Columns(table.outerRadii(), nearQuery.length, roots, scratch);
    }

    void raiseObjects(int block, LinearTests tests, int from, int to, float[] bounds) {
        Columns.raise(block, tests, from, to, entries, entries, bounds);
    }

    void raiseBlocks(int group, LinearTests tests, float[] bounds) {
        Columns.raise(group, tests, 0, tests.size(), innerRadii, outerRadii, bounds);
    }

    /** For tests that fall as either distance grows. */
    void raiseBlocksByOuterRadii(int group, LinearTests tests, float[] bounds) {
        Columns.raise(group, tests, 0, tests.size(), outerRadii, outerRadii, bounds);
    }
}
