package io.almagest.index.bound;

import static io.almagest.index.kernel.BlockKernels.BLOCK;

import io.almagest.index.kernel.Int16Prefilter;
import io.almagest.index.pivot.SimplexTable;

/**
 * Rules out blocks by their {@link Int16Prefilter}s, for as long as that spares more than it costs. Costs are counted in layers.
 * For one thread.
 */
final class PrefilterPass {
    private static final Int16Prefilter.Query[] NONE = {};
    private static final long[] NO_SURVIVORS = {};

    private final SimplexTable table;
    private final float[] query;
    private final double cost;

    /** Measuring this many objects is quicker than the layers, which would have to be read to the end. */
    private final int few;

    private Int16Prefilter.Query[] byLevel = NONE;

    /** What sifting has spared or would have, less what it has cost or would have. */
    private double balance;

    /** What a block with no survivor has lately taken. */
    private double futileLayers;

    /** The group that was sifted last, those of its blocks that were kept, and their survivors. */
    private int group = -1;

    private long kept;
    private long[] survivors = NO_SURVIVORS;

    /** The query's coordinates are in layers. */
    PrefilterPass(SimplexTable table, float[] query, double distanceCost) {
        this.table = table;
        this.query = query;
        this.cost = 0.2 + table.dimension() / 40.0;
        this.few = (int) (table.layerCount() / (3 * distanceCost));
    }

    /** Returns those of a group's blocks that may have an apex within this distance, in the table's units. */
    long sift(int number, long blocks, double reach, PrefilterBuffer buffer) {
        if (balance < 4 * cost) {
            return blocks;
        }
        if (byLevel.length == 0) {
            byLevel = new Int16Prefilter.Query[Int16Prefilter.LEVELS];
            survivors = new long[BLOCK];
        }
        int settled = 0;
        long passed = 0;
        for (long rest = blocks; rest != 0; rest &= rest - 1) {
            int i = Long.numberOfTrailingZeros(rest);
            int[] sieve = buffer.read(table, number * BLOCK + i);
            survivors[i] = queryAt(Int16Prefilter.level(sieve)).within(sieve, reach);
            passed |= survivors[i] == 0 ? 0 : 1L << i;
            settled += areFew(survivors[i]) ? 1 : 0;
        }
        group = number;
        kept = passed;
        credit(settled * futileLayers - Long.bitCount(blocks) * cost);
        return passed;
    }

    private Int16Prefilter.Query queryAt(int level) {
        if (byLevel[level] == null) {
            byLevel[level] = new Int16Prefilter.Query(table.withoutResiduals(query), level);
        }
        return byLevel[level];
    }

    /** The objects of a block that the last sifting left, or 0 if it was no part of that. */
    long survivorsIn(int block) {
        return block / BLOCK == group && (kept & (1L << block)) != 0 ? survivors[block % BLOCK] : 0;
    }

    boolean areFew(long objects) {
        return Long.bitCount(objects) <= few;
    }

    /** Learns from a block that was not sifted. */
    void observe(int layers, boolean futile) {
        futileLayers = futile ? (futileLayers + layers) / 2 : futileLayers;
        credit((futile ? layers : 0) - cost);
    }

    /** The balance is capped, so that it follows the search from near blocks to far ones. */
    private void credit(double gain) {
        balance = Math.max(0, Math.min(32 * cost, balance + gain));
    }
}
