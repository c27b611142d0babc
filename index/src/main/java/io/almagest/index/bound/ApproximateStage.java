package io.almagest.index.bound;

import static io.almagest.index.kernel.BlockKernels.BLOCK;

import io.almagest.index.kernel.BlockKernels;
import io.almagest.index.pivot.PivotTable;
import java.util.Arrays;
import java.util.function.DoubleUnaryOperator;
import java.util.function.IntToDoubleFunction;

/**
 * Ptolemy's inequality on a metric that only nearly obeys it. Its "bound" can exceed the distance, above all for near
 * neighbours, so an object is dropped only if that exceeds the radius by a calibrated margin.
 */
public final class ApproximateStage implements BoundStage {
    /** The same pairs must be tested when calibrating and when searching. */
    private static final int PAIRS = 32;

    private final BoundStage raw;
    private final double unit;
    private final DoubleUnaryOperator threshold;
    private final float[] estimates = new float[BLOCK];

    ApproximateStage(BoundContext context, DoubleUnaryOperator threshold) {
        this.raw = new PtolemaicStage(context, PAIRS, 0);
        this.unit = context.table.unit();
        this.threshold = threshold;
    }

    /** For calibration: the raw bound from a query to the object in each slot. */
    public static IntToDoubleFunction rawBounds(QueryPivots query, PivotTable table, ScratchArrays scratch) {
        ApproximateStage stage = new ApproximateStage(new BoundContext(query, table, false, scratch), radius -> radius);
        return slot -> stage.estimate(slot / BLOCK, Float.POSITIVE_INFINITY)[slot % BLOCK] * stage.unit;
    }

    private float[] estimate(int block, float limit) {
        Arrays.fill(estimates, 0);
        raw.boundObjects(block, limit, estimates, BLOCK);
        return estimates;
    }

    @Override
    public void boundBlocks(int group, float[] bounds) {}

    @Override
    public int boundObjects(int block, float radius, float[] bounds, int survivors) {
        float limit = (float) (threshold.applyAsDouble(radius * unit) / unit);
        if (survivors == 0 || !Float.isFinite(limit)) {
            return survivors;
        }
        for (long dropped = ~BlockKernels.INSTANCE.atMost(estimate(block, limit), limit);
                dropped != 0;
                dropped &= dropped - 1) {
            bounds[Long.numberOfTrailingZeros(dropped)] = Float.POSITIVE_INFINITY;
        }
        return BlockKernels.INSTANCE.countAtMost(bounds, radius);
    }
}
