package io.almagest.index.space.vector;

import static io.almagest.index.kernel.BlockKernels.BLOCK;

import io.almagest.index.cost.CostModel;
import io.almagest.index.kernel.ExpandedSquare;
import io.almagest.index.kernel.Kernels;
import io.almagest.index.kernel.ProductKernels;
import io.almagest.index.space.PointStore;
import io.almagest.index.space.SharedShortlist;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;

/**
 * Compares many queries with a block of embeddings by a matrix product in floats, for data that no bound prunes. The queries
 * are the panels, so the records need no transposing. Both are centred on the queries' median, which keeps an offset in the data
 * from cancelling.
 */
final class EmbeddingProduct implements SharedShortlist {
    /** At this, a tile's panels and rows take 5 MiB. */
    static final int MAX_DIMENSION = 4096;

    /** The coordinates that are multiplied at a time. So many columns of a panel fit the L1 cache. */
    private static final int DEPTH = 96;

    private static final int[] ALL_ROWS = IntStream.range(0, BLOCK).toArray();
    private static final float[] ZEROS = new float[BLOCK];

    private final List<EmbeddingDistanceComputer> queries;
    private final PointStore store;
    private final int dimension;
    private final double[] lengths;
    private final float[] halfSquares = new float[BLOCK];
    private final float[] thresholds = new float[BLOCK];
    private final long[] within = new long[BLOCK];
    private final float[] products = new float[BLOCK * BLOCK];

    // Made on first use, since a bound usually leaves nothing to do.
    private float[][] panels = {};
    private float[] rows = {};
    private float[] origin = {};

    EmbeddingProduct(List<EmbeddingDistanceComputer> queries) {
        this.queries = queries;
        this.store = queries.get(0).store;
        this.dimension = queries.get(0).floatQuery.length;
        this.lengths = new double[queries.size()];
    }

    private void transposeQueries() {
        panels = new float[(queries.size() + BLOCK - 1) / BLOCK][dimension * BLOCK];
        rows = new float[BLOCK * dimension];
        origin = new float[dimension];
        float[] sample = new float[Math.min(queries.size(), 7)];
        for (int c = 0; c < dimension; c++) {
            for (int i = 0; i < sample.length; i++) {
                sample[i] = queries.get(i * queries.size() / sample.length).floatQuery[c];
            }
            Arrays.sort(sample);
            origin[c] = sample[sample.length / 2];
        }
        double[] centred = new double[dimension];
        for (int q = 0; q < queries.size(); q++) {
            float[] query = queries.get(q).floatQuery;
            for (int c = 0; c < dimension; c++) {
                centred[c] = (double) query[c] - origin[c];
                panels[q / BLOCK][c * BLOCK + q % BLOCK] = (float) centred[c];
            }
            lengths[q] = Math.sqrt(Kernels.INSTANCE.dot(centred, centred));
        }
    }

    @Override
    public void shortlist(int first, long[] slots, double[] radii) {
        if (panels.length == 0) {
            transposeQueries();
        }
        int objects = Math.min(BLOCK, store.size() - first);
        for (int i = 0; i < objects; i++) {
            store.records()
                    .read(store.start(first + i) + queries.get(0).embeddingOffset, rows, i * dimension, dimension);
            halfSquares[i] = ProductKernels.INSTANCE.centre(rows, i * dimension, origin) / 2;
        }
        for (int panel = 0; panel < panels.length; panel++) {
            int count = Math.min(BLOCK, queries.size() - panel * BLOCK);
            long tested = setThresholds(first, panel * BLOCK, count, radii);
            if (tested == 0) {
                continue;
            }
            for (int from = 0; from < dimension; from += DEPTH) {
                int to = Math.min(from + DEPTH, dimension);
                for (int row = 0; row < objects; row += ProductKernels.ROWS) {
                    ProductKernels.INSTANCE.multiply(panels[panel], from, to, rows, dimension, ALL_ROWS, row, products);
                }
            }
            // The lanes are queries here, so an object's half square takes the place of the margin.
            Arrays.fill(within, 0);
            for (int i = 0, any = 0; i < objects; i++, any >>= 1) {
                if (i % ProductKernels.ROWS == 0) {
                    any = ProductKernels.INSTANCE.anyAtLeast(
                            products, ALL_ROWS, i, ZEROS, ZEROS, 0, thresholds, halfSquares);
                }
                long near = (any & 1) == 0
                        ? 0
                        : ProductKernels.INSTANCE.atLeast(products, i, 0, ZEROS, 0, thresholds, halfSquares[i]);
                for (; near != 0; near &= near - 1) {
                    within[Long.numberOfTrailingZeros(near)] |= 1L << i;
                }
            }
            for (; tested != 0; tested &= tested - 1) {
                slots[panel * BLOCK + Long.numberOfTrailingZeros(tested)] &= within[Long.numberOfTrailingZeros(tested)];
            }
        }
    }

    /** Returns a bit for each query of a panel that the product can serve. The others pass nothing, and are ignored. */
    private long setThresholds(int slot, int firstQuery, int count, double[] radii) {
        Arrays.fill(thresholds, Float.POSITIVE_INFINITY);
        long usable = 0;
        for (int i = 0; i < count; i++) {
            double radius = queries.get(firstQuery + i).pruningRadius(slot, radii[firstQuery + i]);
            if (ExpandedSquare.isUsable(lengths[firstQuery + i], radius, dimension)) {
                thresholds[i] = ExpandedSquare.threshold(lengths[firstQuery + i], radius, dimension);
                usable |= 1L << i;
            }
        }
        return usable;
    }

    @Override
    public double cost() {
        return CostModel.productNanos((queries.size() + BLOCK - 1) / BLOCK * BLOCK, dimension);
    }
}
