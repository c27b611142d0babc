package io.almagest.index.bound;

import io.almagest.index.kernel.BlockKernels;
import io.almagest.index.kernel.LinearTests;

/** A bound whose tests are the same for every block. */
final class FixedStage implements BoundStage {
    /** Tests between two counts of the survivors. */
    private static final int ROUND = 8;

    private final BoundContext frame;
    private final double testsPerSurvivor;
    private final LinearTests tests = new LinearTests();

    private FixedStage(BoundContext frame, double testsPerSurvivor) {
        this.frame = frame;
        this.testsPerSurvivor = testsPerSurvivor;
    }

    /** qo ≥ |qp − op|, the pivots nearest the query first since those rule out most, while the budget lasts. */
    static BoundStage triangle(BoundContext frame, double testsPerSurvivor) {
        FixedStage stage = new FixedStage(frame, testsPerSurvivor);
        for (int p : frame.nearQuery) {
            frame.inequalities.addTriangle(stage.tests, p);
        }
        return stage;
    }

    /** qo ≥ |qs·op − qp·os|/ps for the n − 1 consecutive pairs: the paper's partial filter. */
    static BoundStage consecutivePairs(BoundContext frame) {
        FixedStage stage = new FixedStage(frame, Double.MAX_VALUE);
        for (int p : frame.nearQuery) {
            if (p > 0) {
                frame.inequalities.addPtolemy(stage.tests, p, p - 1);
            }
            if (p + 1 < frame.nearQuery.length) {
                frame.inequalities.addPtolemy(stage.tests, p, p + 1);
            }
        }
        return stage;
    }

    /** Whether even a full block is worth one round of tests. */
    static boolean affordsARound(double distanceCost) {
        return BlockKernels.BLOCK * BoundStage.testsThatPay(distanceCost) >= ROUND;
    }

    @Override
    public void boundBlocks(int group, float[] bounds) {
        frame.raiseBlocks(group, tests, bounds);
    }

    @Override
    public int boundObjects(int block, float radius, float[] bounds, int survivors) {
        for (int from = 0; from < tests.size() && from + ROUND <= survivors * testsPerSurvivor; from += ROUND) {
            frame.raiseObjects(block, tests, from, Math.min(from + ROUND, tests.size()), bounds);
            survivors = BlockKernels.BEST.countAtMost(bounds, radius);
        }
        return survivors;
    }
}
