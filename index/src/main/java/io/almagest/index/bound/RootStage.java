package io.almagest.index.bound;

import static io.almagest.index.kernel.BlockKernels.BLOCK;

import io.almagest.index.kernel.BlockKernels;
import io.almagest.index.space.Rounding;
import java.util.Arrays;

/** A Ptolemaic stage on √d, which is Ptolemaic for any metric d (Foertsch and Schroeder). Its bounds are squared to bound d. */
final class RootStage implements BoundStage {
    /** Rounds a square down. */
    private static final float SHRINK = 1 - 0x1p-22f;

    private final BoundStage onRoots;
    private final float[] roots = new float[BLOCK];

    RootStage(BoundStage onRoots) {
        this.onRoots = onRoots;
    }

    @Override
    public void boundBlocks(int group, float[] bounds) {
        Arrays.fill(roots, 0);
        onRoots.boundBlocks(group, roots);
        raiseToSquares(bounds);
    }

    @Override
    public int boundObjects(int block, float radius, float[] bounds, int survivors) {
        for (int i = 0; i < BLOCK; i++) {
            roots[i] = bounds[i] <= radius ? 0 : Float.POSITIVE_INFINITY;
        }
        onRoots.boundObjects(block, Rounding.floatAbove(Math.sqrt(radius)), roots, survivors);
        raiseToSquares(bounds);
        return BlockKernels.INSTANCE.countAtMost(bounds, radius);
    }

    private void raiseToSquares(float[] bounds) {
        for (int i = 0; i < BLOCK; i++) {
            float root = Math.min(roots[i], 0x1p60f);
            bounds[i] = Math.max(bounds[i], root * root * SHRINK - Float.MIN_NORMAL);
        }
    }
}
