package io.almagest.index.pivot;

import static io.almagest.index.kernel.Kernels.BLOCK;

import io.almagest.index.space.Rounding;
import java.util.Arrays;

/**
 * The distance from each object of a segment to each pivot, as floats in multiples of {@link #unit}. No entry
 * exceeds 1, whatever the scale of the data, so arithmetic on them cannot overflow. Immutable; callers must not
 * change the arrays that it lends.
 *
 * <p>A block holds 64 objects, a column for each pivot. Its <em>shell</em> around a pivot is the least and the
 * greatest entry of that column. The shells of 64 blocks form a group with the same layout as a block, so one kernel
 * bounds both.
 */
public final class PivotTable {
    private final PivotSet pivots;
    private final double unit;
    private final Rounding rounding;
    private final float[][] blocks;
    private final float[][] innerRadii;
    private final float[][] outerRadii;
    private final float[][] centres;
    private final short[][] nearestPivots;

    PivotTable(PivotSet pivots, double unit, Rounding rounding, float[][] rows, int[] order) {
        this.pivots = pivots;
        this.unit = unit;
        this.rounding = rounding;
        int blockCount = (order.length + BLOCK - 1) / BLOCK;
        int groupCount = (blockCount + BLOCK - 1) / BLOCK;
        this.blocks = new float[blockCount][BLOCK * pivots.size()];
        this.innerRadii = new float[groupCount][BLOCK * pivots.size()];
        this.outerRadii = new float[groupCount][BLOCK * pivots.size()];
        this.centres = new float[blockCount][pivots.size()];
        this.nearestPivots = new short[blockCount][];
        for (int slot = 0; slot < order.length; slot++) {
            float[] row = rows[order[slot]];
            for (int p = 0; p < row.length; p++) {
                blocks[slot / BLOCK][p * BLOCK + slot % BLOCK] = row[p];
            }
        }
        for (int block = 0; block < blockCount; block++) {
            summarise(block, Math.min(BLOCK, order.length - block * BLOCK));
        }
    }

    private void summarise(int block, int objects) {
        for (int p = 0; p < pivots.size(); p++) {
            float inner = Float.MAX_VALUE;
            float outer = 0;
            float sum = 0;
            for (int i = 0; i < objects; i++) {
                float entry = blocks[block][p * BLOCK + i];
                inner = Math.min(inner, entry);
                outer = Math.max(outer, entry);
                sum += entry;
            }
            innerRadii[block / BLOCK][p * BLOCK + block % BLOCK] = inner;
            outerRadii[block / BLOCK][p * BLOCK + block % BLOCK] = outer;
            centres[block][p] = sum / objects;
        }
        nearestPivots[block] = ascending(centres[block]);
    }

    /** The positions of non-negative distances, nearest first. */
    public static short[] ascending(float[] distances) {
        long[] keys = new long[distances.length];
        Arrays.setAll(keys, p -> (long) Float.floatToRawIntBits(distances[p]) << 32 | p);
        Arrays.sort(keys);
        short[] order = new short[keys.length];
        for (int rank = 0; rank < keys.length; rank++) {
            order[rank] = (short) keys[rank];
        }
        return order;
    }

    public PivotSet pivots() {
        return pivots;
    }

    /** The distance that an entry of 1 stands for: a power of two, so scaling by it is exact. */
    public double unit() {
        return unit;
    }

    /** The rounding of an entry times {@link #unit}, before it was narrowed to a float's precision. */
    public Rounding rounding() {
        return rounding;
    }

    public int blockCount() {
        return blocks.length;
    }

    public float[] block(int block) {
        return blocks[block];
    }

    public float[] innerRadii(int group) {
        return innerRadii[group];
    }

    public float[] outerRadii(int group) {
        return outerRadii[group];
    }

    /** The mean distance from a block's objects to each pivot. */
    public float[] centre(int block) {
        return centres[block];
    }

    /** Every pivot, the nearest to the block first. */
    public short[] nearestPivots(int block) {
        return nearestPivots[block];
    }

    float[] row(int slot) {
        float[] row = new float[pivots.size()];
        for (int p = 0; p < row.length; p++) {
            row[p] = blocks[slot / BLOCK][p * BLOCK + slot % BLOCK];
        }
        return row;
    }
}
