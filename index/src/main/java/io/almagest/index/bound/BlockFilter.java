package io.almagest.index.bound;

import static io.almagest.index.kernel.Kernels.BLOCK;

import io.almagest.index.kernel.Kernels;
import io.almagest.index.pivot.PivotTable;
import io.almagest.index.space.Geometry;
import io.almagest.index.space.Rounding;
import java.util.Arrays;
import java.util.function.Supplier;

/** Runs the stages of a bound for one query over one table. It speaks in ideal distances. For one thread. */
public final class BlockFilter {
    private final PivotTable table;
    private final Stage[] stages;
    private final float[] queryRow;
    private final float[] bounds = new float[BLOCK];

    /** Prepares any bound but {@link Bound#NONE}. */
    public BlockFilter(
            Filtering filtering, Geometry geometry, QueryPivots query, PivotTable table, double distanceCost) {
        this.table = table;
        this.queryRow = query.inUnitsOf(table.unit());
        Supplier<Stage> ptolemaic = () -> new PtolemaicStage(query, table, filtering.pairs(), distanceCost);
        Supplier<Stage> triangle = () -> FixedStage.triangle(query, table);
        this.stages = switch (filtering.bound()) {
            case AUTO -> new Stage[] {geometry.isPtolemaic() ? ptolemaic.get() : triangle.get()};
            case TRIANGLE -> new Stage[] {triangle.get()};
            case PTOLEMAIC_PARTIAL -> new Stage[] {FixedStage.consecutivePairs(query, table)};
            case PTOLEMAIC -> new Stage[] {ptolemaic.get()};
            case COMBINED -> new Stage[] {ptolemaic.get(), triangle.get()};
            case NONE -> throw new IllegalArgumentException("a scan has no filter");
        };
    }

    /** Bounds the 64 blocks of a group by their shells; read the results with {@link #bound}. */
    public void boundBlocks(int group) {
        Arrays.fill(bounds, 0);
        for (Stage stage : stages) {
            stage.boundBlocks(group, bounds);
        }
    }

    /** Bounds the {@code live} objects of a block, and returns those that may be within {@code reach}. */
    public long boundObjects(int block, long live, double reach) {
        Arrays.fill(bounds, 0);
        for (long dead = ~live; dead != 0; dead &= dead - 1) {
            bounds[Long.numberOfTrailingZeros(dead)] = Float.POSITIVE_INFINITY;
        }
        float radius = Rounding.floatAbove(reach / table.unit());
        int survivors = Long.bitCount(live);
        for (Stage stage : stages) {
            survivors = stage.boundObjects(block, radius, bounds, survivors);
        }
        long within = 0;
        for (int i = 0; survivors > 0 && i < BLOCK; i++) {
            within |= (bounds[i] <= radius ? 1L : 0L) << i;
        }
        return within & live;
    }

    /** The lower bound on the i-th of the blocks or objects that were bounded last. */
    public double bound(int i) {
        return bounds[i] * table.unit();
    }

    /** How unlike the query's the block's distances to the pivots are. It bounds nothing, and serves for ordering. */
    public double remoteness(int block) {
        return Math.sqrt(Kernels.BEST.squaredDistance(queryRow, table.centre(block), 0, Float.POSITIVE_INFINITY))
                * table.unit();
    }
}
