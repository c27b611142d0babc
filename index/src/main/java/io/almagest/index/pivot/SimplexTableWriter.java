package io.almagest.index.pivot;

import static io.almagest.index.kernel.BlockKernels.BLOCK;

import io.almagest.index.kernel.Int16Prefilter;
import io.almagest.index.kernel.Int4Prefilter;
import io.almagest.index.kernel.Int8Quantizer;
import io.almagest.index.kernel.Kernels;
import io.almagest.index.kernel.QuantizedBlock;
import io.almagest.index.memory.Int32Slice;
import io.almagest.index.memory.SectionAllocator;
import io.almagest.index.memory.Workspace;
import io.almagest.index.space.Rounding;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/** Quantizes apexes into a {@link SimplexTable}, and stores the quantization error as each layer's slack. */
final class SimplexTableWriter {
    /** Wider than any query can be from the origin, and still finite when squared. */
    private static final double EVERYWHERE = 0x1p61;

    private static final int BLOCKS_PER_RANGE = 16;

    private final ScaledRows apexes;
    private final SlotOrder order;
    private final double unit;
    private final int dimension;
    private final int firstColumns;
    private final Workspace workspace;
    private final Int32Slice layers;
    private final Int32Slice prefilters;
    private final Int32Slice blockBoxes;
    private final Int32Slice groupBoxes;
    private final Int32Slice superGroupBoxes;

    /** Null if the table has the 16-bit pre-filter. */
    private final Int4Prefilter.@Nullable Writer int4;

    SimplexTableWriter(ScaledRows apexes, SlotOrder order, SectionAllocator allocator) {
        this.apexes = apexes;
        this.order = order;
        this.unit = apexes.commonUnit(order);
        this.dimension = apexes.width();
        this.firstColumns = SimplexTable.columns(dimension, 0);
        this.workspace = allocator.workspace();
        int blocks = order.blocks();
        boolean int16 = SimplexTable.hasInt16Prefilter(dimension);
        allocator.allocate(2).putDouble(0, unit);
        this.layers = allocator.allocate(
                SimplexTable.start(dimension, blocks, blocks, SimplexTable.layerCount(dimension) - 1));
        this.prefilters = allocator.allocate(
                int16
                        ? (long) blocks * Int16Prefilter.sizeInInts(dimension)
                        : Int4Prefilter.sizeInInts(dimension, blocks));
        long childBoxes = 2L * firstColumns * BLOCK;
        this.blockBoxes = allocator.allocate(PivotTable.groupsOf(blocks) * childBoxes);
        this.groupBoxes = allocator.allocate(PivotTable.superGroupsOf(blocks) * childBoxes);
        this.superGroupBoxes = allocator.allocate(childBoxes);
        this.int4 = int16 ? null : new Int4Prefilter.Writer(usualSample(), blocks, prefilters);
    }

    void write() {
        workspace.forRanges(order.blocks(), BLOCKS_PER_RANGE, this::writeBlocks);
        enclose(blockBoxes, order.blocks(), groupBoxes);
        enclose(groupBoxes, PivotTable.groupsOf(order.blocks()), superGroupBoxes);
    }

    private void writeBlocks(int from, int to) {
        float[][] points = new float[BLOCK][dimension];
        double[] errors = new double[BLOCK];
        // The same apexes arranged in layers, with a row for each column.
        double[][] columns = new double[SimplexTable.inLayers(new double[dimension]).length][BLOCK];
        for (int block = from; block < to; block++) {
            loadBlock(block, points, columns, errors);
            double error = rangeOf(errors)[1];
            writeBox(block, columns, error);
            writeLayers(block, columns, error);
            if (int4 == null) {
                prefilters.write(block * Int16Prefilter.sizeInInts(dimension), Int16Prefilter.pack(points, error));
            } else {
                int4.write(block, points, errors);
            }
        }
    }

    private float[][] usualSample() {
        float[][] sample = new float[Math.min(Int4Prefilter.SAMPLE, order.usual())][dimension];
        for (int i = 0; i < sample.length; i++) {
            apexes.read(order.object((int) ((long) i * order.usual() / sample.length)), unit, sample[i]);
        }
        return sample;
    }

    /** Fills in a block's apexes in both arrangements, and how far each may be from the true one. */
    private void loadBlock(int block, float[][] points, double[][] columns, double[] errors) {
        apexes.readBlock(order, block, unit, points);
        double[] apex = new double[dimension];
        for (int i = 0; i < BLOCK; i++) {
            for (int c = 0; c < dimension; c++) {
                apex[c] = points[i][c];
            }
            double[] layered = SimplexTable.inLayers(apex);
            for (int c = 0; c < layered.length; c++) {
                columns[c][i] = layered[c];
            }
            // Narrowing to floats moved an apex by one float rounding of its norm, and decoding may too; 4 is generous.
            errors[i] = apexes.error(order.paddedObject(block * BLOCK + i)) / unit
                    + 4 * Rounding.FLOAT_UNIT * Math.sqrt(Kernels.INSTANCE.dot(apex, apex))
                    + Float.MIN_NORMAL;
        }
    }

    private void writeBox(int block, double[][] columns, double error) {
        for (int c = 0; c < firstColumns; c++) {
            double[] range = rangeOf(columns[c]);
            blockBoxes.putFloat(lowOf(block, c), -Rounding.floatAbove(Math.min(EVERYWHERE, error - range[0])));
            blockBoxes.putFloat(lowOf(block, c) + BLOCK, Rounding.floatAbove(Math.min(EVERYWHERE, range[1] + error)));
        }
    }

    /** Where a box's least value in a column is. Its greatest is 64 floats on. */
    private int lowOf(int box, int column) {
        return (box / BLOCK * firstColumns + column) * 2 * BLOCK + box % BLOCK;
    }

    /** Gives each 64 of these boxes a parent that encloses them. */
    private void enclose(Int32Slice children, int count, Int32Slice parents) {
        for (int child = 0; child < count; child++) {
            for (int c = 0; c < firstColumns; c++) {
                float low = children.getFloat(lowOf(child, c));
                float high = children.getFloat(lowOf(child, c) + BLOCK);
                int at = lowOf(child / BLOCK, c);
                boolean first = child % BLOCK == 0;
                parents.putFloat(at, first ? low : Math.min(low, parents.getFloat(at)));
                parents.putFloat(at + BLOCK, first ? high : Math.max(high, parents.getFloat(at + BLOCK)));
            }
        }
    }

    /** Overwrites the columns with their quantization errors. */
    private void writeLayers(int block, double[][] columns, double error) {
        double[] moved = new double[BLOCK];
        double decodingError = 0;
        for (int layer = 0; layer < SimplexTable.layerCount(dimension); layer++) {
            int count = SimplexTable.columns(dimension, layer);
            int first = SimplexTable.firstColumn(layer);
            double[][] offsets = Arrays.copyOfRange(columns, first, first + count);
            float[] centres = new float[count];
            double widest = 0;
            for (int c = 0; c < count; c++) {
                double[] range = rangeOf(offsets[c]);
                centres[c] = (float) ((range[0] + range[1]) / 2);
                widest = Math.max(widest, Math.max(range[1] - centres[c], centres[c] - range[0]));
                subtract(offsets[c], centres[c]);
            }
            float step = Int8Quantizer.stepFor(widest);
            int[] words = QuantizedBlock.pack(centres, offsets, step);
            for (int c = 0; c < count - 1; c++) {
                addSquares(offsets[c], moved);
            }
            // The residual counts for this layer only.
            double[] withResidual = moved.clone();
            addSquares(offsets[count - 1], withResidual);
            // The kernel also rounds query − centre. That errs by one rounding of the result, and one of the stored
            // offset.
            decodingError += 2 * Int8Quantizer.decodingError(step, count);
            QuantizedBlock.putSlack(
                    words, Rounding.floatAbove(Math.sqrt(rangeOf(withResidual)[1]) + decodingError + error));
            layers.write(SimplexTable.start(dimension, order.blocks(), block, layer), words);
        }
    }

    private static void subtract(double[] column, double centre) {
        for (int i = 0; i < BLOCK; i++) {
            column[i] -= centre;
        }
    }

    private static void addSquares(double[] column, double[] sums) {
        for (int i = 0; i < BLOCK; i++) {
            sums[i] += column[i] * column[i];
        }
    }

    private static double[] rangeOf(double[] column) {
        double least = column[0];
        double greatest = column[0];
        for (double value : column) {
            least = Math.min(least, value);
            greatest = Math.max(greatest, value);
        }
        return new double[] {least, greatest};
    }
}
