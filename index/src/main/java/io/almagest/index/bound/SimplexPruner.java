package io.almagest.index.bound;

import static io.almagest.index.kernel.BlockKernels.BLOCK;
import static java.util.Objects.requireNonNull;

import io.almagest.index.kernel.BlockKernels;
import io.almagest.index.kernel.QuantizedBlock;
import io.almagest.index.pivot.PivotTable;
import io.almagest.index.pivot.SimplexTable;
import io.almagest.index.space.Rounding;

/**
 * qo ≥ |q̂ − ô| for the apexes q̂ and ô, a layer at a time. The table holds ô only to within a layer's slack and we hold
 * q̂ to within its error, so by the triangle inequality both are added to the radius.
 */
public final class SimplexPruner implements BlockPruner {
    /** Clamping the query brings it no farther from the table, which lies within ±23, and keeps squares finite. */
    private static final double FARTHEST = 0x1p55;

    /** What a layer costs, in nanoseconds. */
    private static final double LAYER_COST = 120;

    /** What fetching a lone survivor costs. */
    private static final double MISS_COST = 50;

    private static final float[] ZEROS = new float[BLOCK];

    private final SimplexTable table;
    private final PrefilterPass sieve;
    private final float[] query;
    private final double queryError;
    private final double inverseUnit;

    /** A float sum of n squares errs by n + 2 roundings at most; this allows double. */
    private final double sumError;

    private final int[] layer = new int[QuantizedBlock.words(QuantizedBlock.MAX_COLUMNS)];
    private final float[] sums = new float[BLOCK];
    private final float[] squares = new float[BLOCK];
    private final float[] centred = new float[QuantizedBlock.MAX_COLUMNS];

    private double slack;
    private float limit;
    private long blocksRead;
    private long layersRead;

    @SuppressWarnings("UnusedVariable")
    private int touched;

    public SimplexPruner(QueryPivots pivots, PivotTable pivotTable, double distanceCost) {
        this.table = requireNonNull(pivotTable.simplex());
        this.inverseUnit = 1 / table.unit();
        double scale = requireNonNull(pivotTable.pivots().basis()).unit() * inverseUnit;
        double[] placed = pivots.apex().coordinates();
        this.query = new float[placed.length];
        double length = 0;
        for (int c = 0; c < placed.length; c++) {
            query[c] = (float) Math.max(-FARTHEST, Math.min(FARTHEST, placed[c] * scale));
            length += (double) query[c] * query[c];
        }
        this.queryError =
                pivots.apex().error() * scale + 2 * Rounding.FLOAT_UNIT * Math.sqrt(length) + Float.MIN_NORMAL;
        this.sieve = new PrefilterPass(table, query, (distanceCost + MISS_COST) / LAYER_COST);
        this.sumError = 2 * (placed.length + 8) * Rounding.FLOAT_UNIT;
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
    public long sift(int group, long blocks, double reach, PrefilterBuffer buffer) {
        return sieve.sift(group, blocks, reach * inverseUnit + queryError, buffer);
    }

    @Override
    public long boundObjects(int block, long live, double reach) {
        long sifted = sieve.survivorsIn(block);
        if (sifted != 0) {
            System.arraycopy(ZEROS, 0, squares, 0, BLOCK);
            return live & (sieve.areFew(sifted) ? sifted : boundByLayers(block, reach));
        }

        long before = layersRead;
        long survivors = boundByLayers(block, reach);
        sieve.observe((int) (layersRead - before), survivors == 0);
        return live & survivors;
    }

    private long boundByLayers(int block, double reach) {
        // Where nearly every layer gets read, asking for them all at once halves the wait.
        if (table.layerCount() > 2 && 4 * layersRead > 3 * blocksRead++ * table.layerCount()) {
            touched |= table.touch(block);
        }
        for (int depth = 0; depth < table.layerCount(); depth++) {
            table.read(block, depth, layer);
            layersRead++;
            if (!BlockKernels.BEST.addSquares(
                    query,
                    depth * QuantizedBlock.MAX_COLUMNS,
                    table.columns(depth),
                    layer,
                    centred,
                    depth == 0 ? ZEROS : sums,
                    sums,
                    squares,
                    limitFor(reach, QuantizedBlock.slack(layer)))) {
                return 0;
            }
        }
        return BlockKernels.BEST.atMost(squares, limit);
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
    public double spent() {
        return layersRead * LAYER_COST;
    }

    @Override
    public String label() {
        return Bound.SIMPLEX.label();
    }
}
