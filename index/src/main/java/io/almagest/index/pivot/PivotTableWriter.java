package io.almagest.index.pivot;

import static io.almagest.index.kernel.BlockKernels.BLOCK;

import io.almagest.index.kernel.Int16Columns;
import io.almagest.index.memory.Int32Slice;
import io.almagest.index.memory.SectionAllocator;
import io.almagest.index.memory.Workspace;
import java.util.Arrays;
import java.util.concurrent.atomic.DoubleAccumulator;

/** Writes the sections of one segment's {@link PivotTable}. For one use. */
final class PivotTableWriter {

    /** Entries are quantized only if a usual shell is this many steps wide, so that the bounds lose next to nothing. */
    private static final int MIN_STEPS_PER_SHELL = 1000;

    private static final int SAMPLED_BLOCKS = 32;

    private final ScaledRows distances;
    private final SlotOrder order;
    private final int pivots;
    private final double unit;
    private final boolean quantized;
    private final Workspace workspace;
    private final Int32Slice header;
    private final Int32Slice entries;
    private final Int32Slice inner;
    private final Int32Slice outer;
    private final Int32Slice centres;
    private final Int32Slice nearest;
    private final DoubleAccumulator entryError = new DoubleAccumulator(Math::max, 0);

    /** @param mayQuantize false if the entries must keep a float's precision, as when a later merge copies them */
    PivotTableWriter(ScaledRows distances, SlotOrder order, boolean mayQuantize, SectionAllocator allocator) {
        this.distances = distances;
        this.order = order;
        this.pivots = distances.width();
        this.unit = distances.commonUnit(order);
        this.quantized = mayQuantize && narrowShellWidth() >= MIN_STEPS_PER_SHELL * Int16Columns.STEP;
        this.workspace = allocator.workspace();
        long columns = (long) order.blocks() * pivots;
        this.header = allocator.allocate(9);
        this.entries = allocator.allocate(columns * (quantized ? Int16Columns.LENGTH : BLOCK));
        this.inner = allocator.allocate((long) PivotTable.groupsOf(order.blocks()) * pivots * BLOCK);
        this.outer = allocator.allocate(inner.count());
        this.centres = allocator.allocate(columns);
        this.nearest = allocator.allocate(columns);
    }

    /** The lower quartile of the widths of some blocks' shells. */
    private double narrowShellWidth() {
        int blocks = Math.min(SAMPLED_BLOCKS, order.blocks());
        double[] widths = new double[blocks * pivots];
        float[][] rows = new float[BLOCK][pivots];
        float[] column = new float[BLOCK];
        for (int i = 0; i < blocks; i++) {
            distances.readBlock(order, i * order.blocks() / blocks, unit, rows);
            for (int p = 0; p < pivots; p++) {
                loadColumn(rows, p, column);
                widths[i * pivots + p] = greatest(column) - least(column);
            }
        }
        Arrays.sort(widths);
        return widths[widths.length / 4];
    }

    void write(double relativeError, double objectError) {
        workspace.forRanges(order.blocks(), BLOCK, this::writeBlocks);
        header.putDouble(0, unit);
        header.putDouble(2, relativeError);
        header.putDouble(4, entryError.get() + unit * (quantized ? Int16Columns.STEP : 2 * Float.MIN_VALUE));
        header.putDouble(6, objectError);
        header.putInt(8, order.size());
    }

    private void writeBlocks(int from, int to) {
        float[][] rows = new float[BLOCK][pivots];
        float[] column = new float[BLOCK];
        int[] packed = new int[Int16Columns.LENGTH];
        float[] centre = new float[pivots];
        for (int block = from; block < to; block++) {
            entryError.accumulate(distances.readBlock(order, block, unit, rows));
            for (int p = 0; p < pivots; p++) {
                loadColumn(rows, p, column);
                if (quantized) {
                    entries.write((block * pivots + p) * packed.length, Int16Columns.pack(column, packed));
                } else {
                    entries.write((block * pivots + p) * column.length, column);
                }
                int shell = (block / BLOCK * pivots + p) * BLOCK + block % BLOCK;
                inner.putFloat(shell, least(column));
                outer.putFloat(shell, greatest(column));
                centre[p] = mean(column, Math.min(BLOCK, order.size() - block * BLOCK));
            }
            centres.write(block * pivots, centre);
            nearest.write(block * pivots, PivotTable.ascending(centre));
        }
    }

    private static void loadColumn(float[][] rows, int pivot, float[] column) {
        for (int i = 0; i < BLOCK; i++) {
            column[i] = rows[i][pivot];
        }
    }

    /** Entries are not negative, so their bits order them. Comparing ints needs no branch. */
    private static float least(float[] column) {
        int least = Integer.MAX_VALUE;
        for (float entry : column) {
            least = Math.min(least, Float.floatToRawIntBits(entry));
        }
        return Float.intBitsToFloat(least);
    }

    private static float greatest(float[] column) {
        int greatest = 0;
        for (float entry : column) {
            greatest = Math.max(greatest, Float.floatToRawIntBits(entry));
        }
        return Float.intBitsToFloat(greatest);
    }

    private static float mean(float[] column, int objects) {
        float sum = 0;
        for (int i = 0; i < objects; i++) {
            sum += column[i];
        }
        return sum / objects;
    }
}
