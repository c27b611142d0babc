package io.almagest.index.bound;

import static io.almagest.index.kernel.BlockKernels.BLOCK;
import static java.util.Objects.requireNonNull;

import io.almagest.index.kernel.BlockKernels;
import io.almagest.index.kernel.Layer;
import io.almagest.index.pivot.PivotTable;
import io.almagest.index.pivot.SimplexTable;
import io.almagest.index.space.Rounding;
import java.util.Arrays;

/**
 * qo ≥ |q̂ − ô| for the apexes q̂ and ô, a layer at a time. The table holds ô only to within a layer's slack and we hold
 * q̂ to within its error, so by the triangle inequality both are added to the radius.
 */
public final class SimplexFilter implements BlockFilter {
    /** Clamping the query brings it no farther from the table, which lies within ±23, and keeps squares finite. */
    private static final double FARTHEST = 0x1p55;

    /** What a layer costs, in nanoseconds. */
    private static final double LAYER_COST = 70;

    private final SimplexTable table;
    private final float[] query;
    private final double queryError;
    private final double inverseUnit;

    /** A float sum of n squares errs by n + 2 roundings at most; this allows double. */
    private final double sumError;

    private final int[] layer = new int[Layer.words(Layer.MAX_COLUMNS)];
    private final float[] sums = new float[BLOCK];
    private final float[] squares = new float[BLOCK];
    private double slack;
    private float limit;
    private long layersRead;

    @SuppressWarnings("UnusedVariable")
    private int touched;

    public SimplexFilter(QueryPivots pivots, PivotTable pivotTable) {
        this.table = requireNonNull(pivotTable.simplex());
        this.inverseUnit = 1 / table.unit();
        double scale = requireNonNull(pivotTable.pivots().basis()).unit() * inverseUnit;
        double[] apex = pivots.apex().coordinates();
        this.query = new float[apex.length];
        double length = 0;
        for (int c = 0; c < apex.length; c++) {
            query[c] = (float) Math.max(-FARTHEST, Math.min(FARTHEST, apex[c] * scale));
            length += (double) query[c] * query[c];
        }
        this.queryError =
                pivots.apex().error() * scale + 2 * Rounding.FLOAT_UNIT * Math.sqrt(length) + Float.MIN_NORMAL;
        this.sumError = 2 * (apex.length + 8) * Rounding.FLOAT_UNIT;
    }

    @Override
    public long boundGroups(int sixtyFour, double reach) {
        return boundBoxes(table.groupBoxes(sixtyFour), reach);
    }

    @Override
    public long boundBlocks(int group, double reach) {
        return boundBoxes(table.blockBoxes(group), reach);
    }

    private long boundBoxes(float[] boxes, double reach) {
        BlockKernels.BEST.squaredBoxDistances(query, table.columns(0), boxes, squares);
        return BlockKernels.BEST.atMost(squares, limitFor(reach, 0));
    }

    @Override
    public long boundObjects(int block, long live, double reach) {
        Arrays.fill(sums, 0);
        for (int depth = 0; depth < table.layerCount(); depth++) {
            table.read(block, depth, layer);
            layersRead++;
            if (BlockKernels.BEST.addSquares(
                            query,
                            depth * Layer.MAX_COLUMNS,
                            table.columns(depth),
                            layer,
                            sums,
                            squares,
                            limitFor(reach, Layer.slack(layer)))
                    == 0) {
                return 0;
            }
        }
        return live & BlockKernels.BEST.atMost(squares, limit);
    }

    /**
     * As {@link #boundObjects} for several queries over one table, unpacking each layer once for all of them.
     *
     * @param survivors each query's live objects, which are replaced by its result
     */
    public static void boundTogether(
            SimplexFilter[] filters, double[] reaches, long[] survivors, int count, int block, float[] unpacked) {
        SimplexTable table = filters[0].table;
        int[] layer = filters[0].layer;
        for (int i = 0; i < count; i++) {
            Arrays.fill(filters[i].sums, 0);
        }
        for (int depth = 0, open = count; depth < table.layerCount() && open > 0; depth++) {
            int columns = table.columns(depth);
            table.read(block, depth, layer);
            BlockKernels.BEST.unpack(layer, columns, unpacked);
            for (int i = 0; i < count; i++) {
                SimplexFilter filter = filters[i];
                if (survivors[i] != 0
                        && BlockKernels.BEST.addSquares(
                                        filter.query,
                                        depth * Layer.MAX_COLUMNS,
                                        columns,
                                        unpacked,
                                        filter.sums,
                                        filter.squares,
                                        filter.limitFor(reaches[i], Layer.slack(layer)))
                                == 0) {
                    survivors[i] = 0;
                    open--;
                }
            }
        }
        for (int i = 0; i < count; i++) {
            survivors[i] = survivors[i] == 0
                    ? 0
                    : survivors[i] & BlockKernels.BEST.atMost(filters[i].squares, filters[i].limit);
        }
    }

    private float limitFor(double reach, float tableSlack) {
        slack = tableSlack + queryError;
        double farthest = reach * inverseUnit + slack;
        // The margin also covers the rounding of this cast.
        limit = (float) (farthest * farthest * (1 + sumError) + Float.MIN_NORMAL);
        return limit;
    }

    @Override
    public double bound(int i) {
        double bound = Math.sqrt(squares[i] - Float.MIN_NORMAL) * (1 - sumError) - slack;
        return bound > 0 ? bound * table.unit() : 0;
    }

    @Override
    public double remoteness(int block) {
        float[] boxes = table.blockBoxes(block / BLOCK);
        double sum = 0;
        for (int c = 0; c < table.columns(0); c++) {
            double offset = query[c]
                    - ((double) boxes[2 * c * BLOCK + block % BLOCK] + boxes[(2 * c + 1) * BLOCK + block % BLOCK]) / 2;
            sum += offset * offset;
        }
        return Math.sqrt(sum) * table.unit();
    }

    @Override
    public void expect(int block) {
        touched |= table.touch(block);
    }

    @Override
    public double spent() {
        return layersRead * LAYER_COST;
    }

    @Override
    public String label() {
        return Bound.SIMPLEX.label();
    }
}
