package io.almagest.index.bound;

import static io.almagest.index.kernel.BlockKernels.BLOCK;

import io.almagest.index.cost.CostModel;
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

/** Prunes by the triangle and Ptolemaic bounds on a {@link PivotTable}, as a pipeline of {@link BoundStage}s. */
public final class PivotPruner implements BlockPruner {
    private static final float[] ZEROS = new float[BLOCK];

    private final PivotTable table;
    private final BoundContext plain;
    private final List<String> labels;
    private final BoundStage[] stages;
    private final long[] pruned;

    /** Whether distances are so cheap that only whole blocks are worth bounding. */
    private final boolean blocksOnly;

    private final float[] queryRow;
    private final float[] centre;
    private final float[] bounds = new float[BLOCK];

    /**
     * Prepares any bound except {@link Bound#NONE} and {@link Bound#SIMPLEX}.
     *
     * @param threshold for an approximate search, the raw Ptolemaic bound that is tolerated at each radius
     */
    public PivotPruner(
            PruningOptions pruning,
            Geometry geometry,
            QueryPivots query,
            PivotTable table,
            double distanceCost,
            @Nullable DoubleUnaryOperator threshold,
            ScratchArrays scratch) {
        this.table = table;
        this.queryRow = query.inUnitsOf(table.unit());
        this.centre = new float[queryRow.length];
        boolean auto = pruning.bound() == Bound.AUTO;
        Bound bound = auto ? strongestIn(geometry) : pruning.bound();
        this.plain = new BoundContext(query, table, false, scratch);
        boolean roots = bound != Bound.TRIANGLE && !geometry.isPtolemaic();
        Map<String, BoundStage> named = new LinkedHashMap<>();
        // Ptolemy on square roots is weaker than the triangle bound, and so goes second.
        if (bound == Bound.TRIANGLE || (bound == Bound.COMBINED && roots)) {
            named.put(
                    "triangle",
                    FixedStage.triangle(plain, auto ? CostModel.testsPerSurvivor(distanceCost) : Double.MAX_VALUE));
        }
        if (bound != Bound.TRIANGLE) {
            BoundContext context = roots ? new BoundContext(query, table, true, scratch) : plain;
            boolean partial = bound == Bound.PTOLEMAIC_PARTIAL;
            BoundStage stage = partial
                    ? FixedStage.consecutivePairs(context)
                    : new PtolemaicStage(context, pruning.pairs(), distanceCost);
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
        this.blocksOnly =
                auto && threshold == null && bound == Bound.TRIANGLE && !FixedStage.isWorthOneRound(distanceCost);
        this.pruned = new long[stages.length];
    }

    /** A Hilbert space gets here only if its scales differ so much that the simplex fails, and then the triangle bound adds much. */
    private static Bound strongestIn(Geometry geometry) {
        return switch (geometry) {
            case METRIC -> Bound.TRIANGLE;
            case PTOLEMAIC, PTOLEMAIC_METRIC -> Bound.PTOLEMAIC;
            case HILBERT -> Bound.COMBINED;
        };
    }

    @Override
    public long boundSuperGroups(double radius) {
        return boundGroups(0, radius);
    }

    /** Only blocks have shells. */
    @Override
    public long boundGroups(int superGroup, double radius) {
        Arrays.fill(bounds, 0);
        return -1;
    }

    @Override
    public long boundBlocks(int group, double radius) {
        Arrays.fill(bounds, 0);
        for (BoundStage stage : stages) {
            stage.boundBlocks(group, bounds);
        }
        return BlockKernels.INSTANCE.atMost(bounds, Rounding.floatAbove(radius / table.unit()));
    }

    @Override
    public long boundObjects(int block, long candidates, double radius) {
        System.arraycopy(ZEROS, 0, bounds, 0, BLOCK);
        if (blocksOnly) {
            return candidates;
        }
        for (long dead = ~candidates; dead != 0; dead &= dead - 1) {
            bounds[Long.numberOfTrailingZeros(dead)] = Float.POSITIVE_INFINITY;
        }
        float limit = Rounding.floatAbove(radius / table.unit());
        int survivors = Long.bitCount(candidates);
        for (int i = 0; i < stages.length && survivors > 0; i++) {
            int left = Math.min(survivors, stages[i].boundObjects(block, limit, bounds, survivors));
            pruned[i] += survivors - left;
            survivors = left;
        }
        return survivors == 0 ? 0 : candidates & BlockKernels.INSTANCE.atMost(bounds, limit);
    }

    @Override
    public long probeObjects(int block, long candidates, double radius) {
        long[] before = pruned.clone();
        long survivors = boundObjects(block, candidates, radius);
        System.arraycopy(before, 0, pruned, 0, pruned.length);
        return survivors;
    }

    @Override
    public double bound(int i) {
        return bounds[i] * table.unit();
    }

    @Override
    public double centreDistance(int block) {
        return Math.sqrt(Kernels.INSTANCE.squaredDistance(
                        queryRow, table.centre(block, centre), 0, Float.POSITIVE_INFINITY))
                * table.unit();
    }

    /** An approximate search has asked for its tests, so they are never skipped. */
    @Override
    public double spentNanos() {
        return stages[stages.length - 1] instanceof ApproximateStage ? 0 : plain.spentNanos();
    }

    @Override
    public String label() {
        return labels.get(0);
    }

    @Override
    public Map<String, Long> prunedByLaterBounds() {
        return IntStream.range(1, stages.length).boxed().collect(Collectors.toMap(labels::get, i -> pruned[i]));
    }
}
