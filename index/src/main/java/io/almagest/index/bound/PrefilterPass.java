package io.almagest.index.bound;

import static io.almagest.index.kernel.BlockKernels.BLOCK;

import io.almagest.index.cost.CostModel;
import io.almagest.index.kernel.Int16Prefilter;
import io.almagest.index.kernel.Int4Prefilter;
import io.almagest.index.pivot.SimplexTable;
import org.jspecify.annotations.Nullable;

/**
 * Runs the table's pre-filter ahead of the simplex bound, for as long as that saves more time than it takes. It pays
 * where most blocks have no survivor. For one thread.
 */
final class PrefilterPass {
    /** Returns a bit for each object of a block that may be within a radius. */
    private interface Prefilter {
        long within(int block, double radius);
    }

    private static final long[] NO_SURVIVORS = {};

    /** The pre-filter runs while it has saved the cost of this many blocks. */
    private static final int MIN_SAVED_BLOCKS = 4;

    /** The 4-bit pre-filter is quick only as a stream, so it needs this many blocks of a stride. */
    private static final int MIN_INT4_BLOCKS = 12;

    /** The savings are capped, so that the choice adapts as the search moves from near blocks to far ones. */
    private static final int MAX_SAVED_BLOCKS = 32;

    private final SimplexTable table;
    private final float[] query;
    private final double nanosPerBlock;
    private final int worthMeasuring;

    /** Made on first use. */
    private @Nullable Prefilter prefilter;

    /** The time that the pre-filter has saved, net of its cost. While it is off, what it would have saved. */
    private double savedNanos;

    /** A moving average of the time that the layers took to prune a whole block. */
    private double nanosPerEmptyBlock;

    // The group that was pre-filtered last, those of its blocks that passed, and the survivors in each.
    private int group = -1;
    private long passedBlocks;
    private long[] survivors = NO_SURVIVORS;

    /** @param query its apex, arranged in layers */
    PrefilterPass(SimplexTable table, float[] query, double distanceCost) {
        this.table = table;
        this.query = query;
        this.nanosPerBlock = table.hasInt16Prefilter()
                ? CostModel.int16PrefilterNanos(table.dimension())
                : CostModel.int4PrefilterNanos(table.dimension());
        this.worthMeasuring = CostModel.survivorsWorthMeasuring(table.layerCount(), distanceCost);
    }

    /** Whether it is worth running on these blocks of a stride. */
    boolean pays(long blocks) {
        return savedNanos >= MIN_SAVED_BLOCKS * nanosPerBlock
                && (table.hasInt16Prefilter() || Long.bitCount(blocks) >= MIN_INT4_BLOCKS);
    }

    /** Returns those of a group's blocks that may have an apex within the radius, which is in the table's units. */
    long run(int groupNumber, long blocks, double radius) {
        if (prefilter == null) {
            float[] apex = table.withoutResiduals(query);
            prefilter =
                    table.hasInt16Prefilter() ? int16(apex) : new Int4Prefilter.Query(apex, table.prefilters())::within;
            survivors = new long[BLOCK];
        }
        int blocksSparedLayers = 0;
        long passed = 0;
        for (long rest = blocks; rest != 0; rest &= rest - 1) {
            int i = Long.numberOfTrailingZeros(rest);
            survivors[i] = prefilter.within(groupNumber * BLOCK + i, radius);
            passed |= survivors[i] == 0 ? 0 : 1L << i;
            blocksSparedLayers += areWorthMeasuring(survivors[i]) ? 1 : 0;
        }
        group = groupNumber;
        passedBlocks = passed;
        save(blocksSparedLayers * nanosPerEmptyBlock - Long.bitCount(blocks) * nanosPerBlock);
        return passed;
    }

    private Prefilter int16(float[] apex) {
        Int16Prefilter.Query[] byLevel = new Int16Prefilter.Query[Int16Prefilter.LEVELS];
        int size = Int16Prefilter.sizeInInts(apex.length);
        return (block, radius) -> {
            int level = Int16Prefilter.level(table.prefilters(), block * size);
            if (byLevel[level] == null) {
                byLevel[level] = new Int16Prefilter.Query(apex, level);
            }
            return byLevel[level].within(table.prefilters(), block * size, radius);
        };
    }

    /** The objects of a block that passed the last {@link #run}, or 0 if the block was not in it. */
    long survivorsIn(int block) {
        return block / BLOCK == group && (passedBlocks & (1L << block)) != 0 ? survivors[block % BLOCK] : 0;
    }

    /** Whether these survivors are so few that measuring them is quicker than reading the block's layers. */
    boolean areWorthMeasuring(long objects) {
        return Long.bitCount(objects) <= worthMeasuring;
    }

    /** Learns from a block that was bounded by this many layers, with no pre-filter. */
    void observe(int layers, boolean empty) {
        double nanos = CostModel.simplexLayersNanos(layers);
        nanosPerEmptyBlock = empty ? (nanosPerEmptyBlock + nanos) / 2 : nanosPerEmptyBlock;
        save((empty ? nanos : 0) - nanosPerBlock);
    }

    private void save(double nanos) {
        savedNanos = Math.max(0, Math.min(MAX_SAVED_BLOCKS * nanosPerBlock, savedNanos + nanos));
    }
}
