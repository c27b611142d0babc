package io.almagest.index.bound;

import static io.almagest.index.kernel.BlockKernels.BLOCK;

import io.almagest.index.kernel.BlockKernels;
import io.almagest.index.kernel.Layer;
import io.almagest.index.pivot.SimplexTable;
import java.util.Arrays;

/**
 * The simplex bound for many queries that visit the same block, as a matrix product: the block is unpacked once, and
 * four queries at a time pass over all its coordinates. For one thread.
 */
public final class SimplexTile {
    private static final int TOGETHER = BlockKernels.QUERIES_TOGETHER;

    private final int[] layer = new int[Layer.words(Layer.MAX_COLUMNS)];
    private final float[] norms = new float[BLOCK];
    private final float[][] queries;
    private final float[][] products;
    private float[][] panels = new float[2][0];

    /** For up to this many queries. */
    public SimplexTile(int size) {
        this.queries = new float[size + TOGETHER][];
        this.products = new float[size + TOGETHER][BLOCK];
    }

    /** Replaces each query's live objects with those that may be within its reach. The filters share one table. */
    public void bound(int block, SimplexFilter[] filters, double[] reaches, long[] survivors, int count) {
        SimplexTable table = filters[0].table;
        int dimension = filters[0].apex().length;
        panels = panels[0].length >= dimension * BlockKernels.PANEL
                ? panels
                : new float[2][dimension * BlockKernels.PANEL];
        Arrays.fill(norms, 0);
        for (int depth = 0, column = 0; depth < table.layerCount(); depth++) {
            // Only the last residual, the altitude, is a coordinate.
            int columns = table.columns(depth) - (depth + 1 < table.layerCount() ? 1 : 0);
            table.read(block, depth, layer);
            BlockKernels.BEST.unpack(layer, columns, panels, column, norms);
            column += columns;
        }
        // |q|² + |o|² − 2q·o errs by n + 4 roundings of (|q| + |o|)², so both squares are shrunk by over twice that.
        float shrink = 1 - (dimension + 8) * 0x1p-22f;
        for (int i = 0; i < BLOCK; i++) {
            norms[i] *= shrink;
        }
        // The last four are filled up with copies of the last query. Storing a reference is dear, and seldom needed.
        for (int i = 0; i < count + TOGETHER; i++) {
            float[] apex = filters[Math.min(i, count - 1)].apex();
            if (queries[i] != apex) {
                queries[i] = apex;
            }
        }
        for (int panel = 0; panel < panels.length; panel++) {
            for (int first = 0; first < count; first += TOGETHER) {
                BlockKernels.BEST.innerProducts(queries, first, panels, panel, products);
            }
        }
        for (int i = 0; i < count; i++) {
            survivors[i] &= BlockKernels.BEST.within(
                    filters[i].apexSquare() * shrink,
                    norms,
                    products[i],
                    filters[i].limitFor(reaches[i], Layer.slack(layer)));
        }
    }
}
