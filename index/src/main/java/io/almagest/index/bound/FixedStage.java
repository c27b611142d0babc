package io.almagest.index.bound;

import io.almagest.index.kernel.Kernels;
import io.almagest.index.kernel.LinearTests;
import io.almagest.index.pivot.PivotTable;

/** A bound whose tests are the same for every block. */
final class FixedStage implements Stage {
    /** Tests between two counts of the survivors. */
    private static final int ROUND = 16;

    private final PivotTable table;
    private final LinearTests tests = new LinearTests();

    private FixedStage(PivotTable table) {
        this.table = table;
    }

    /** qo ≥ |qp − op| for every pivot, the nearest to the query first since those rule out most. */
    static Stage triangle(QueryPivots query, PivotTable table) {
        FixedStage stage = new FixedStage(table);
        Inequalities inequalities = new Inequalities(query, table);
        for (int p : query.nearest) {
            inequalities.addTriangle(stage.tests, p);
        }
        return stage;
    }

    /** qo ≥ |qs·op − qp·os|/ps for the n − 1 consecutive pairs: the paper's partial filter. */
    static Stage consecutivePairs(QueryPivots query, PivotTable table) {
        FixedStage stage = new FixedStage(table);
        Inequalities inequalities = new Inequalities(query, table);
        for (int p : query.nearest) {
            if (p > 0) {
                inequalities.addPtolemy(stage.tests, p, p - 1);
            }
            if (p + 1 < query.nearest.length) {
                inequalities.addPtolemy(stage.tests, p, p + 1);
            }
        }
        return stage;
    }

    @Override
    public void boundBlocks(int group, float[] bounds) {
        Kernels.BEST.raiseBounds(tests, 0, tests.size(), table.innerRadii(group), table.outerRadii(group), bounds);
    }

    @Override
    public int boundObjects(int block, float radius, float[] bounds, int survivors) {
        float[] entries = table.block(block);
        for (int from = 0; from < tests.size() && survivors > 0; from += ROUND) {
            Kernels.BEST.raiseBounds(tests, from, Math.min(from + ROUND, tests.size()), entries, entries, bounds);
            survivors = Kernels.BEST.countAtMost(bounds, radius);
        }
        return survivors;
    }
}
