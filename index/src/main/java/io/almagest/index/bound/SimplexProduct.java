package io.almagest.index.bound;

import static io.almagest.index.kernel.BlockKernels.BLOCK;
import static io.almagest.index.kernel.ProductKernels.ROWS;

import io.almagest.index.kernel.ExpandedSquare;
import io.almagest.index.kernel.ProductKernels;
import io.almagest.index.kernel.QuantizedBlock;
import io.almagest.index.pivot.SimplexTable;
import java.util.Arrays;
import java.util.List;

/**
 * The simplex bound for many queries at once, as a matrix product. A block's layers are decoded once, and multiplied by the
 * apexes of the queries that still have a survivor in it. So the deeper layers meet ever fewer queries. For one thread.
 */
public final class SimplexProduct {
    /** The queries are tested before the last layer only if that drops at least this share of them. */
    private static final double MIN_DROPPED = 0.2;

    /** Every layer is tested in one block of this many, to keep those shares current. */
    private static final int TRIAL_INTERVAL = 16;

    private final SimplexTable table;
    private final List<SimplexPruner> queries;

    // For each query: its coordinates, its residual at each layer, its length, and its radius in the table's units.
    private final float[] rows;
    private final float[] queryResiduals;
    private final double[] lengths;
    private final double[] radii;

    // The current block: its coordinates so far, then their residuals; and half squares without and with those.
    private final float[] panel;
    private final float[] halfSquares = new float[BLOCK];
    private final float[] wholeHalfSquares = new float[BLOCK];

    private final float[] centres = new float[QuantizedBlock.MAX_COLUMNS];
    private final float[] products;

    // The queries that still have a survivor, with their residuals and thresholds at the current layer.
    private final int[] alive;
    private final float[] weights;
    private final float[] thresholds;

    /** For each layer, a moving average of the share of queries that its test dropped. */
    private final double[] dropped;

    private int blocks;
    private long layersRead;
    private int prefetchedLayers;

    @SuppressWarnings("UnusedVariable")
    private int prefetched;

    /** The queries must be on one table. */
    public SimplexProduct(List<SimplexPruner> queries) {
        this.table = queries.get(0).table;
        this.queries = queries;
        this.rows = new float[queries.size() * table.dimension()];
        this.queryResiduals = new float[queries.size() * table.layerCount()];
        this.lengths = new double[queries.size()];
        this.radii = new double[queries.size()];
        for (int q = 0; q < queries.size(); q++) {
            float[] layered = queries.get(q).query;
            System.arraycopy(table.withoutResiduals(layered), 0, rows, q * table.dimension(), table.dimension());
            for (int depth = 0; depth < table.layerCount(); depth++) {
                queryResiduals[q * table.layerCount() + depth] =
                        layered[SimplexTable.firstColumn(depth) + table.columns(depth) - 1];
            }
            lengths[q] = queries.get(q).length;
        }
        this.panel = new float[table.dimension() * BLOCK];
        this.products = new float[queries.size() * BLOCK];
        this.alive = new int[queries.size() + ROWS];
        this.weights = new float[alive.length];
        this.thresholds = new float[alive.length];
        this.dropped = new double[table.layerCount()];
    }

    /** Sets a query's radius, as an ideal distance. Returns false if the product is of no use at that radius. */
    public boolean setRadius(int query, double radius) {
        radii[query] = queries.get(query).inTableUnits(radius);
        return ExpandedSquare.isUsable(lengths[query], radii[query], table.dimension());
    }

    /** Prefetches, of some blocks of a group, as many layers as are usually read. */
    public void prefetch(int group, long blocksOfGroup) {
        prefetchedLayers = blocks == 0 ? 0 : (int) (layersRead / blocks);
        for (int depth = 0; depth < prefetchedLayers; depth++) {
            prefetched |= table.prefetch(group, blocksOfGroup, depth);
        }
    }

    /** Clears from each query's candidates in a block those that are beyond its radius. */
    public void boundObjects(int block, long[] candidates) {
        int count = 0;
        for (int q = 0; q < queries.size(); q++) {
            alive[count] = q;
            count += candidates[q] == 0 ? 0 : 1;
        }
        boolean trial = blocks++ % TRIAL_INTERVAL == 0;
        Arrays.fill(halfSquares, 0);
        for (int depth = 0, multiplied = 0, decoded = 0; depth < table.layerCount() && count > 0; depth++) {
            int start = table.start(block, depth);
            prefetched |= depth < prefetchedLayers ? 0 : table.prefetch(block, depth);
            layersRead++;
            ProductKernels.INSTANCE.decode(table.layers(), start, table.columns(depth), panel, decoded, centres);
            decoded += table.columns(depth) - 1;
            if (trial || dropped[depth] >= MIN_DROPPED || depth + 1 == table.layerCount()) {
                ProductKernels.INSTANCE.addHalfSquares(panel, multiplied, decoded, halfSquares, halfSquares);
                ProductKernels.INSTANCE.addHalfSquares(panel, decoded, decoded + 1, halfSquares, wholeHalfSquares);
                float slack = QuantizedBlock.slack(table.layers(), start);
                int left = multiplyAndTest(depth, multiplied, decoded, slack, count, candidates);
                multiplied = decoded;
                dropped[depth] += (1 - (double) left / count - dropped[depth]) / 4;
                count = left;
            }
        }
    }

    /**
     * Adds the coordinates from {@code from} up to the column of {@code residuals} to the products, drops the queries that have no
     * survivor at this depth, and returns how many are left. A few rows are tested at a time, while their products are in the L1 cache.
     */
    private int multiplyAndTest(int depth, int from, int residuals, float slack, int count, long[] candidates) {
        int layers = table.layerCount();
        int dimension = table.dimension();
        Arrays.fill(alive, count, count + ROWS, alive[count - 1]);
        for (int j = 0; j < count; j++) {
            weights[j] = queryResiduals[alive[j] * layers + depth];
            thresholds[j] = ExpandedSquare.threshold(lengths[alive[j]], radii[alive[j]] + slack, dimension);
        }
        int left = 0;
        for (int first = 0; first < count; first += ROWS) {
            ProductKernels.INSTANCE.multiply(panel, from, residuals, rows, dimension, alive, first, products);
            int any = ProductKernels.INSTANCE.anyAtLeast(
                    products, alive, first, weights, panel, residuals, wholeHalfSquares, thresholds);
            for (int j = first; j < Math.min(first + ROWS, count); j++, any >>= 1) {
                int q = alive[j];
                candidates[q] &= depth + 1 == layers && (any & 1) != 0
                        ? ProductKernels.INSTANCE.atLeast(
                                products, q, weights[j], panel, residuals, wholeHalfSquares, thresholds[j])
                        : -(any & 1);
                alive[left] = q;
                left += any & 1;
            }
        }
        return left;
    }
}
