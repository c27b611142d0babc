package io.almagest.index.bound;

import static io.almagest.index.kernel.BlockKernels.BLOCK;

import io.almagest.index.kernel.BlockKernels;
import io.almagest.index.kernel.Kernels;
import io.almagest.index.pivot.PivotTable;
import io.almagest.index.space.Geometry;
import io.almagest.index.space.Rounding;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.DoubleUnaryOperator;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** Runs the stages of the triangle and Ptolemaic bounds. */
public final class PivotPruner implements BlockPruner {
    private static final float[] ZEROS = new float[BLOCK];

    private final PivotTable table;
    private final List<String> labels;
    private final BoundStage[] stages;
    private final long[] drops;

    /** Whether distances are so cheap that only the shells are worth testing. */
    private final boolean idle;

    private final float[] queryRow;
    private final float[] centre;
    private final float[] bounds = new float[BLOCK];

    /**
     * Prepares any bound but a scan and the simplex.
     *
     * @param threshold for an approximate search, the raw Ptolemaic bound that is tolerated at each radius
     */
    public PivotPruner(
            PruningOptions filtering,
            Geometry geometry,
            QueryPivots query,
            PivotTable table,
            double distanceCost,
            @Nullable DoubleUnaryOperator threshold,
            ScratchArrays scratch) {
        this.table = table;
        this.queryRow = query.inUnitsOf(table.unit());
        this.centre = new float[queryRow.length];
        boolean auto = filtering.bound() == Bound.AUTO;
        Bound bound = !auto ? filtering.bound() : geometry.isPtolemaic() ? Bound.PTOLEMAIC : Bound.TRIANGLE;
        BoundContext plain = new BoundContext(query, table, false, scratch);
        boolean roots = bound != Bound.TRIANGLE && !geometry.isPtolemaic();
        Map<String, BoundStage> named = new LinkedHashMap<>();
        // On roots, Ptolemy is the weaker of the two, and so goes second.
        if (bound == Bound.TRIANGLE || (bound == Bound.COMBINED && roots)) {
            named.put(
                    "triangle", FixedStage.triangle(plain, auto ? BoundStage.testsThatPay(distanceCost) : Double.MAX_VALUE));
        }
        if (bound != Bound.TRIANGLE) {
            BoundContext frame = roots ? new BoundContext(query, table, true, scratch) : plain;
            boolean partial = bound == Bound.PTOLEMAIC_PARTIAL;
            BoundStage stage = partial
                    ? FixedStage.consecutivePairs(frame)
                    : new PtolemaicStage(frame, filtering.pairs(), distanceCost);
            named.put(
                    (partial ? bound : Bound.PTOLEMAIC).label() + (roots ? " on roots" : ""),
                    roots ? new RootStage(stage) : stage);
        }
        if (bound == Bound.COMBINED && !roots) {
            named.put("triangle", FixedStage.triangle(plain, Double.MAX_VALUE));
        }
        if (threshold != null) {
            named.put("approximate", new ApproximateStage(plain, threshold));
        }
        this.labels = List.copyOf(named.keySet());
        this.stages = named.values().toArray(BoundStage[]::new);
        this.idle = auto && threshold == null && bound == Bound.TRIANGLE && !FixedStage.affordsARound(distanceCost);
        this.drops = new long[stages.length];
    }

    @Override
    public long boundGroups(int sixtyFour, double reach) {
        Arrays.fill(bounds, 0);
        return -1;
    }

    @Override
    public long boundBlocks(int group, double reach) {
        Arrays.fill(bounds, 0);
        for (BoundStage stage : stages) {
            stage.boundBlocks(group, bounds);
        }
        return BlockKernels.BEST.atMost(bounds, Rounding.floatAbove(reach / table.unit()));
    }

    @Override
    public long boundObjects(int block, long live, double reach) {
        System.arraycopy(ZEROS, 0, bounds, 0, BLOCK);
        if (idle) {
            return live;
        }
        for (long dead = ~live; dead != 0; dead &= dead - 1) {
            bounds[Long.numberOfTrailingZeros(dead)] = Float.POSITIVE_INFINITY;
        }
        float radius = Rounding.floatAbove(reach / table.unit());
        int survivors = Long.bitCount(live);
        for (int i = 0; i < stages.length && survivors > 0; i++) {
            int left = Math.min(survivors, stages[i].boundObjects(block, radius, bounds, survivors));
            drops[i] += survivors - left;
            survivors = left;
        }
        return survivors == 0 ? 0 : live & BlockKernels.BEST.atMost(bounds, radius);
    }

    @Override
    public double bound(int i) {
        return bounds[i] * table.unit();
    }

    @Override
    public double remoteness(int block) {
        return Math.sqrt(
                        Kernels.BEST.squaredDistance(queryRow, table.centre(block, centre), 0, Float.POSITIVE_INFINITY))
                * table.unit();
    }

    @Override
    public String label() {
        return labels.get(0);
    }

    @Override
    public Map<String, Long> laterDrops() {
        return IntStream.range(1, stages.length).boxed().collect(Collectors.toMap(labels::get, i -> drops[i]));
    }
}
