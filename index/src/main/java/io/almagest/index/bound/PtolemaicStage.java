package io.almagest.index.bound;

import io.almagest.index.cost.CostModel;
import io.almagest.index.kernel.BlockKernels;
import io.almagest.index.kernel.LinearBounds;

/**
 * qo ≥ (qs·op − qp·os)/ps over pairs chosen for each block: p by nearness to the query and s by nearness to the
 * block. Pairs are ordered by the worse of their two ranks, so any budget buys the likeliest pairs, and an unlimited
 * one is what the paper calls full filtering.
 */
final class PtolemaicStage implements BoundStage {
    /** How many of the pivots nearest the query are paired with every other to bound the shells. */
    private static final int SHELL_PIVOTS = 2;

    /** A round stalls on memory once, whatever its size, so it covers several ranks. */
    private static final int RANKS_PER_ROUND = 3;

    private final BoundContext context;
    private final int pairs;
    private final double pairsPerSurvivor;
    private final int[] nearBlock;
    private final LinearBounds shellTests = new LinearBounds();
    private final LinearBounds tests = new LinearBounds();

    PtolemaicStage(BoundContext context, int pairs, double distanceCost) {
        this.context = context;
        this.pairs = pairs;
        // Each round stalls on memory, so a pair costs ten times its arithmetic. With few pivots it costs less, since
        // the first round has fetched most columns.
        this.pairsPerSurvivor =
                Math.max(32.0 / context.nearQuery.length, CostModel.testsPerSurvivor(distanceCost) / 10);
        this.nearBlock = new int[context.nearQuery.length];
    }

    @Override
    public void boundBlocks(int group, float[] bounds) {
        for (int rank = shellTests.size() == 0 ? 0 : SHELL_PIVOTS;
                rank < Math.min(SHELL_PIVOTS, nearBlock.length);
                rank++) {
            for (int s = 0; s < nearBlock.length; s++) {
                context.inequalities.addPtolemy(shellTests, context.nearQuery[rank], s);
            }
        }
        context.raiseBlocks(group, shellTests, bounds);
    }

    @Override
    public int boundObjects(int block, float radius, float[] bounds, int survivors) {
        int[] nearQuery = context.nearQuery;
        int tested = 0;
        for (int from = 0; from < nearQuery.length && tested < budget(survivors); from += RANKS_PER_ROUND) {
            tests.clear();
            for (int rank = from; rank < Math.min(from + RANKS_PER_ROUND, nearQuery.length); rank++) {
                nearBlock[rank] = context.table.nearestPivot(block, rank);
                for (int nearer = 0; nearer < rank; nearer++) {
                    addPair(nearQuery[nearer], nearBlock[rank]);
                    addPair(nearQuery[rank], nearBlock[nearer]);
                }
                addPair(nearQuery[rank], nearBlock[rank]);
            }
            int count = pairs == PruningOptions.AUTO_PAIRS ? tests.size() : Math.min(tests.size(), pairs - tested);
            context.raiseObjects(block, tests, 0, count, bounds);
            survivors = BlockKernels.INSTANCE.countAtMost(bounds, radius);
            tested += count;
        }
        return survivors;
    }

    private void addPair(int p, int s) {
        if (p != s) {
            context.inequalities.addPtolemy(tests, p, s);
        }
    }

    private double budget(int survivors) {
        return pairs == PruningOptions.AUTO_PAIRS || survivors == 0 ? survivors * pairsPerSurvivor : pairs;
    }
}
