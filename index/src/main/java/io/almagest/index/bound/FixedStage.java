package io.almagest.index.bound;

import io.almagest.index.cost.CostModel;
import io.almagest.index.kernel.BlockKernels;
import io.almagest.index.kernel.LinearBounds;

/** A bound whose linear tests are the same for every block: the triangle bound, or the partial Ptolemaic one. */
final class FixedStage implements BoundStage {
    /** How many tests run before the survivors are counted again. */
    private static final int ROUND = 8;

    private final BoundContext context;
    private final double testsPerSurvivor;
    private final LinearBounds tests = new LinearBounds();

    private FixedStage(BoundContext context, double testsPerSurvivor) {
        this.context = context;
        this.testsPerSurvivor = testsPerSurvivor;
    }

    /** qo ≥ |qp − op|, the pivots nearest the query first since those rule out most, while the budget lasts. */
    static BoundStage triangle(BoundContext context, double testsPerSurvivor) {
        FixedStage stage = new FixedStage(context, testsPerSurvivor);
        for (int p : context.nearQuery) {
            context.inequalities.addTriangle(stage.tests, p);
        }
        return stage;
    }

    /** qo ≥ |qs·op − qp·os|/ps for the n − 1 consecutive pairs: what the paper calls partial filtering. */
    static BoundStage consecutivePairs(BoundContext context) {
        FixedStage stage = new FixedStage(context, Double.MAX_VALUE);
        for (int p : context.nearQuery) {
            if (p > 0) {
                context.inequalities.addPtolemy(stage.tests, p, p - 1);
            }
            if (p + 1 < context.nearQuery.length) {
                context.inequalities.addPtolemy(stage.tests, p, p + 1);
            }
        }
        return stage;
    }

    /** Whether the distances of a full block cost enough to justify one round of tests. */
    static boolean isWorthOneRound(double distanceCost) {
        return BlockKernels.BLOCK * CostModel.testsPerSurvivor(distanceCost) >= ROUND;
    }

    @Override
    public void boundBlocks(int group, float[] bounds) {
        context.raiseBlocks(group, tests, bounds);
    }

    @Override
    public int boundObjects(int block, float radius, float[] bounds, int survivors) {
        for (int from = 0; from < tests.size() && from + ROUND <= survivors * testsPerSurvivor; from += ROUND) {
            context.raiseObjects(block, tests, from, Math.min(from + ROUND, tests.size()), bounds);
            survivors = BlockKernels.INSTANCE.countAtMost(bounds, radius);
        }
        return survivors;
    }
}
