package io.almagest.index.bound;

import io.almagest.index.kernel.Kernels;
import io.almagest.index.kernel.LinearTests;
import io.almagest.index.pivot.PivotTable;

/**
 * qo ≥ (qs·op − qp·os)/ps over pairs chosen for each block: p by nearness to the query and s by nearness to the
 * block. Pairs are ordered by the worse of their two ranks, so any budget buys the likeliest pairs, and
 * an unlimited one is the paper's full filter.
 */
final class PtolemaicStage implements Stage {
    /** How many of the pivots nearest the query are paired with every other to bound the shells. */
    private static final int SHELL_PIVOTS = 3;

    /** What one pair costs for a whole block, in the nanoseconds of {@code PointStore.distanceCost}. */
    private static final double PAIR_COST = 8;

    /** More pairs pay until they have cost this share of the survivors' distances. */
    private static final double PAYING_SHARE = 0.1;

    /** A round waits for memory once, so it takes several ranks. */
    private static final int RANKS_PER_ROUND = 3;

    private final QueryPivots query;
    private final PivotTable table;
    private final Inequalities inequalities;
    private final int pairs;
    private final double pairsPerSurvivor;
    private final LinearTests shellTests = new LinearTests();
    private final LinearTests tests = new LinearTests();

    @SuppressWarnings("UnusedVariable")
    private int touched;

    PtolemaicStage(QueryPivots query, PivotTable table, int pairs, double distanceCost) {
        this.query = query;
        this.table = table;
        this.inequalities = new Inequalities(query, table);
        this.pairs = pairs;
        this.pairsPerSurvivor = PAYING_SHARE * distanceCost / PAIR_COST;
        for (int rank = 0; rank < Math.min(SHELL_PIVOTS, query.nearest.length); rank++) {
            for (int s = 0; s < query.nearest.length; s++) {
                inequalities.addPtolemy(shellTests, query.nearest[rank], s);
            }
        }
    }

    @Override
    public void boundBlocks(int group, float[] bounds) {
        Kernels.BEST.raiseBounds(
                shellTests, 0, shellTests.size(), table.innerRadii(group), table.outerRadii(group), bounds);
    }

    @Override
    public int boundObjects(int block, float radius, float[] bounds, int survivors) {
        short[] nearQuery = query.nearest;
        short[] nearBlock = table.nearestPivots(block);
        float[] entries = table.block(block);
        int tested = 0;
        for (int from = 0; from < nearQuery.length && tested < budget(survivors); from += RANKS_PER_ROUND) {
            tests.clear();
            for (int rank = from; rank < Math.min(from + RANKS_PER_ROUND, nearQuery.length); rank++) {
                touch(entries, nearQuery[rank], nearBlock[rank]);
            }
            for (int rank = from; rank < Math.min(from + RANKS_PER_ROUND, nearQuery.length); rank++) {
                for (int nearer = 0; nearer < rank; nearer++) {
                    addPair(nearQuery[nearer], nearBlock[rank]);
                    addPair(nearQuery[rank], nearBlock[nearer]);
                }
                addPair(nearQuery[rank], nearBlock[rank]);
            }
            int count = pairs == Filtering.PAIRS_THAT_PAY ? tests.size() : Math.min(tests.size(), pairs - tested);
            Kernels.BEST.raiseBounds(tests, 0, count, entries, entries, bounds);
            survivors = Kernels.BEST.countAtMost(bounds, radius);
            tested += count;
        }
        return survivors;
    }

    /** Starts every cache line of two columns on its way, instead of waiting for each in turn. */
    private void touch(float[] entries, int p, int s) {
        for (int i = 0; i < Kernels.BLOCK; i += 16) {
            touched |= Float.floatToRawIntBits(entries[p * Kernels.BLOCK + i])
                    | Float.floatToRawIntBits(entries[s * Kernels.BLOCK + i]);
        }
    }

    private void addPair(int p, int s) {
        if (p != s) {
            inequalities.addPtolemy(tests, p, s);
        }
    }

    private double budget(int survivors) {
        return pairs == Filtering.PAIRS_THAT_PAY || survivors == 0 ? survivors * pairsPerSurvivor : pairs;
    }
}
