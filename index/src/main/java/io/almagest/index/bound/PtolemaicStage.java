package io.almagest.index.bound;

import io.almagest.index.kernel.BlockKernels;
import io.almagest.index.kernel.LinearTests;

/**
 * qo ≥ (qs·op − qp·os)/ps over pairs chosen for each block: p by nearness to the query and s by nearness to the
 * block. Pairs are ordered by the worse of their two ranks, so any budget buys the likeliest pairs, and an unlimited
 * one is the paper's full filter.
 */
final class PtolemaicStage implements BoundStage {
    /** How many of the pivots nearest the query are paired with every other to bound the shells. */
    private static final int SHELL_PIVOTS = 2;

    /** A round waits for memory once, so it takes several ranks. */
    private static final int RANKS_PER_ROUND = 3;

    private final BoundContext frame;
    private final int pairs;
    private final double pairsPerSurvivor;
    private final int[] nearBlock;
    private final LinearTests shellTests = new LinearTests();
    private final LinearTests tests = new LinearTests();

    PtolemaicStage(BoundContext frame, int pairs, double distanceCost) {
        this.frame = frame;
        this.pairs = pairs;
        // Each round waits for memory, so pairs buy a tenth of what their arithmetic suggests, unless the pivots are
        // so few that the first round has fetched most columns.
        this.pairsPerSurvivor = Math.max(32.0 / frame.nearQuery.length, BoundStage.testsThatPay(distanceCost) / 10);
        this.nearBlock = new int[frame.nearQuery.length];
    }

    @Override
    public void boundBlocks(int group, float[] bounds) {
        for (int rank = shellTests.size() == 0 ? 0 : SHELL_PIVOTS;
                rank < Math.min(SHELL_PIVOTS, nearBlock.length);
                rank++) {
            for (int s = 0; s < nearBlock.length; s++) {
                frame.inequalities.addPtolemy(shellTests, frame.nearQuery[rank], s);
            }
        }
        frame.raiseBlocks(group, shellTests, bounds);
    }

    @Override
    public int boundObjects(int block, float radius, float[] bounds, int survivors) {
        int[] nearQuery = frame.nearQuery;
        int tested = 0;
        for (int from = 0; from < nearQuery.length && tested < budget(survivors); from += RANKS_PER_ROUND) {
            tests.clear();
            for (int rank = from; rank < Math.min(from + RANKS_PER_ROUND, nearQuery.length); rank++) {
                nearBlock[rank] = frame.table.nearestPivot(block, rank);
                for (int nearer = 0; nearer < rank; nearer++) {
                    addPair(nearQuery[nearer], nearBlock[rank]);
                    addPair(nearQuery[rank], nearBlock[nearer]);
                }
                addPair(nearQuery[rank], nearBlock[rank]);
            }
            int count = pairs == PruningOptions.PAIRS_THAT_PAY ? tests.size() : Math.min(tests.size(), pairs - tested);
            frame.raiseObjects(block, tests, 0, count, bounds);
            survivors = BlockKernels.BEST.countAtMost(bounds, radius);
            tested += count;
        }
        return survivors;
    }

    private void addPair(int p, int s) {
        if (p != s) {
            frame.inequalities.addPtolemy(tests, p, s);
        }
    }

    private double budget(int survivors) {
        return pairs == PruningOptions.PAIRS_THAT_PAY || survivors == 0 ? survivors * pairsPerSurvivor : pairs;
    }
}
