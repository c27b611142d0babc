package io.almagest.index.bound;

import static io.almagest.index.kernel.BlockKernels.BLOCK;
import static java.util.Objects.requireNonNull;

import io.almagest.index.cost.CostModel;
import io.almagest.index.kernel.BlockKernels;
import io.almagest.index.kernel.QuantizedBlock;
import io.almagest.index.pivot.PivotTable;
import io.almagest.index.pivot.SimplexTable;
import io.almagest.index.space.Rounding;

/**
 * The n-simplex bound: qo ≥ |q̂ − ô| for the apexes q̂ and ô, summed a layer at a time. The table holds ô only to within a
 * layer's slack, and q̂ has an error of its own, so by the triangle inequality both are added to the radius.
 */
public final class SimplexPruner implements BlockPruner {
    /** Query coordinates are clamped to this, to keep squares finite. That only moves them towards the table, whose entries are below √512. */
    private static final double FARTHEST = 0x1p55;

    private static final float[] ZEROS = new float[BLOCK];

    final SimplexTable table;
    private final PrefilterPass prefilter;

    /** The query's apex, arranged in layers, and its length. */
    final float[] query;

    final double length;

    private final double queryError;
    private final double inverseUnit;

    /** A float sum of n squares errs by n + 2 roundings at most; this allows twice that. */
    private final double sumError;

    private final float[] sums = new float[BLOCK];
    private final float[] squares = new float[BLOCK];
    private final float[] centred = new float[QuantizedBlock.MAX_COLUMNS];

    private double slack;
    private float limit;
    private long blocksRead;
    private long layersRead;

    @SuppressWarnings("UnusedVariable")
    private int prefetched;

    public SimplexPruner(QueryPivots pivots, PivotTable pivotTable, double distanceCost) {
        this.table = requireNonNull(pivotTable.boundTable(SimplexTable.class));
        this.inverseUnit = 1 / table.unit();
        double scale = requireNonNull(pivotTable.pivots().basis()).unit() * inverseUnit;
        double[] placed = pivots.apex().coordinates();
        this.query = new float[placed.length];
        double squares = 0;
        for (int c = 0; c < placed.length; c++) {
            query[c] = (float) Math.max(-FARTHEST, Math.min(FARTHEST, placed[c] * scale));
            squares += (double) query[c] * query[c];
        }
        double first = 0;
        for (int c = 0; c < table.columns(0); c++) {
            first += (double) query[c] * query[c];
        }
        this.length = Math.sqrt(first);
        this.queryError =
                pivots.apex().error() * scale + 2 * Rounding.FLOAT_UNIT * Math.sqrt(squares) + Float.MIN_NORMAL;
        this.prefilter = new PrefilterPass(table, query, distanceCost);
        this.sumError = 2 * (placed.length + 8) * Rounding.FLOAT_UNIT;
    }

    /** How far from the query's apex that of an object within this ideal distance can be. */
    double inTableUnits(double radius) {
        return radius * inverseUnit + queryError;
    }

    @Override
    public long boundSuperGroups(double radius) {
        return boundBoxes(table.superGroupBoxes(), radius);
    }

    @Override
    public long boundGroups(int superGroup, double radius) {
        return boundBoxes(table.groupBoxes(superGroup), radius);
    }

    @Override
    public long boundBlocks(int group, double radius) {
        return boundBoxes(table.blockBoxes(group), radius);
    }

    private long boundBoxes(float[] boxes, double radius) {
        BlockKernels.INSTANCE.squaredBoxDistances(query, table.columns(0), boxes, squares);
        return BlockKernels.INSTANCE.atMost(squares, limitFor(radius, 0));
    }

    @Override
    public long pruneBlocksCoarsely(int group, long blocks, double radius) {
        return prefilter.pays(blocks) ? prefilter.run(group, blocks, inTableUnits(radius)) : blocks;
    }

    @Override
    public long boundObjects(int block, long candidates, double radius) {
        long prefiltered = prefilter.survivorsIn(block);
        if (prefiltered != 0) {
            System.arraycopy(ZEROS, 0, squares, 0, BLOCK);
            return candidates & (prefilter.areWorthMeasuring(prefiltered) ? prefiltered : boundByLayers(block, radius));
        }

        long before = layersRead;
        long survivors = boundByLayers(block, radius);
        prefilter.observe((int) (layersRead - before), survivors == 0);
        return candidates & survivors;
    }

    private long boundByLayers(int block, double radius) {
        blocksRead++;
        for (int depth = 0; depth < table.layerCount(); depth++) {
            // In a wide layer, the kernel alone would wait for one cache miss after another.
            prefetched |= isDeep() ? table.prefetch(block, depth) : 0;
            int start = table.start(block, depth);
            layersRead++;
            if (!BlockKernels.INSTANCE.addSquares(
                    query,
                    SimplexTable.firstColumn(depth),
                    table.columns(depth),
                    table.layers(),
                    start,
                    centred,
                    depth == 0 ? ZEROS : sums,
                    sums,
                    squares,
                    limitFor(radius, QuantizedBlock.slack(table.layers(), start)))) {
                return 0;
            }
        }
        return BlockKernels.INSTANCE.atMost(squares, limit);
    }

    private float limitFor(double radius, float tableSlack) {

        slack = tableSlack + queryError;
        double farthest = radius * inverseUnit + slack;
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
    public double centreDistance(int block) {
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
    public double spentNanos() {
        return blocksRead == 0 ? 0 : blocksRead * CostModel.simplexLayersNanos((double) layersRead / blocksRead);
    }

    @Override
    public boolean boundsByBoxes() {
        return true;
    }

    @Override
    public boolean isDeep() {
        return table.layerCount() > 2;
    }

    @Override
    public String label() {
        return Bound.SIMPLEX.label();
    }
}
