package io.almagest.index.pivot;

import static io.almagest.index.kernel.BlockKernels.BLOCK;

import io.almagest.index.kernel.Int16Prefilter;
import io.almagest.index.kernel.Int4Prefilter;
import io.almagest.index.kernel.Int8Quantizer;
import io.almagest.index.kernel.QuantizedBlock;
import io.almagest.index.memory.Int32Slice;
import io.almagest.index.memory.SectionAllocator;
import io.almagest.index.space.Rounding;
import java.util.Arrays;

/** Quantizes apexes into a {@link SimplexTable}, and stores the quantization error as each layer's slack. */
final class SimplexTableWriter {
    /** Wider than any query can be from the origin, and still finite when squared. */
    private static final double EVERYWHERE = 0x1p61;

    private final float[][] apexes;
    private final double[] errors;
    private final int dimension;
    private final int firstColumns;

    /** No coordinate may exceed 1. */
    SimplexTableWriter(float[][] apexes, double[] errors) {
        this.apexes = apexes;
        // Narrowing to floats moved an apex by one float rounding of its norm, and decoding may too; 4 is generous.
        this.errors = new double[errors.length];
        Arrays.setAll(
                this.errors, slot -> errors[slot] + 4 * Rounding.FLOAT_UNIT * norm(apexes[slot]) + Float.MIN_NORMAL);
        this.dimension = apexes[0].length;
        this.firstColumns = SimplexTable.columns(dimension, 0);
    }

    void write(double unit, int usual, SectionAllocator allocator) {
        int blocks = PivotTable.blocksOf(apexes.length);
        int layerCount = SimplexTable.layerCount(dimension);
        allocator.allocate(2).putDouble(0, unit);
        Int32Slice layers = allocator.allocate(SimplexTable.start(dimension, blocks, blocks, layerCount - 1));
        Int32Slice prefilters = allocator.allocate(
                SimplexTable.hasInt16Prefilter(dimension)
                        ? blocks * Int16Prefilter.sizeInInts(dimension)
                        : Int4Prefilter.sizeInInts(dimension, blocks));
        Int32Slice blockBoxes = allocator.allocate(PivotTable.groupsOf(blocks) * 2 * firstColumns * BLOCK);
        Int32Slice groupBoxes = allocator.allocate(PivotTable.superGroupsOf(blocks) * 2 * firstColumns * BLOCK);
        if (!SimplexTable.hasInt16Prefilter(dimension)) {
            Int4Prefilter.write(apexes, errors, usual, prefilters);
        }
        double[][] objects = new double[BLOCK][];
        for (int block = 0; block < blocks; block++) {
            double error = 0;
            float[][] points = new float[BLOCK][];
            for (int i = 0; i < BLOCK; i++) {
                // The last block is filled up with copies of its last object.
                int slot = Math.min(block * BLOCK + i, apexes.length - 1);
                points[i] = apexes[slot];
                double[] apex = new double[dimension];
                Arrays.setAll(apex, c -> apexes[slot][c]);
                objects[i] = SimplexTable.inLayers(apex);
                error = Math.max(error, errors[slot]);
            }
            writeLayers(objects, error, layers, block);
            if (SimplexTable.hasInt16Prefilter(dimension)) {
                prefilters.write(block * Int16Prefilter.sizeInInts(dimension), Int16Prefilter.pack(points, error));
            }
            for (int c = 0; c < firstColumns; c++) {
                double[] range = rangeOf(objects, c);
                float low = -Rounding.floatAbove(Math.min(EVERYWHERE, error - range[0]));
                float high = Rounding.floatAbove(Math.min(EVERYWHERE, range[1] + error));
                widen(blockBoxes, block, c, low, high, true);
                widen(groupBoxes, block / BLOCK, c, low, high, block % BLOCK == 0);
            }
        }
    }

    private static double norm(float[] apex) {
        double square = 0;
        for (float coordinate : apex) {
            square += (double) coordinate * coordinate;
        }
        return Math.sqrt(square);
    }

    private void widen(Int32Slice boxes, int box, int column, float low, float high, boolean first) {
        int at = (box / BLOCK * firstColumns + column) * 2 * BLOCK + box % BLOCK;
        boxes.putFloat(at, first ? low : Math.min(low, boxes.getFloat(at)));
        boxes.putFloat(at + BLOCK, first ? high : Math.max(high, boxes.getFloat(at + BLOCK)));
    }

    private void writeLayers(double[][] objects, double error, Int32Slice layers, int block) {
        double[] moved = new double[BLOCK];
        double decodingError = 0;
        for (int layer = 0; layer < SimplexTable.layerCount(dimension); layer++) {
            int columns = SimplexTable.columns(dimension, layer);
            float[] centres = new float[columns];
            double widest = 0;
            for (int c = 0; c < columns; c++) {
                double[] range = rangeOf(objects, SimplexTable.firstColumn(layer) + c);
                centres[c] = (float) ((range[0] + range[1]) / 2);
                widest = Math.max(widest, Math.max(range[1] - centres[c], centres[c] - range[0]));
            }
            float step = Int8Quantizer.stepFor(widest);
            double[][] offsets = new double[columns][BLOCK];
            for (int c = 0; c < columns; c++) {
                for (int i = 0; i < BLOCK; i++) {
                    offsets[c][i] = objects[i][SimplexTable.firstColumn(layer) + c] - centres[c];
                }
            }
            int[] words = QuantizedBlock.pack(centres, offsets, step);
            double farthest = 0;
            for (int i = 0; i < BLOCK; i++) {
                for (int c = 0; c < columns - 1; c++) {
                    moved[i] += offsets[c][i] * offsets[c][i];
                }
                // The residual counts for this layer only.
                farthest = Math.max(farthest, moved[i] + offsets[columns - 1][i] * offsets[columns - 1][i]);
            }
            // The kernel also rounds query − centre. That errs by one rounding of the result, and one of the stored
            // offset.
            decodingError += 2 * Int8Quantizer.decodingError(step, columns);
            QuantizedBlock.putSlack(words, Rounding.floatAbove(Math.sqrt(farthest) + decodingError + error));
            layers.write(SimplexTable.start(dimension, PivotTable.blocksOf(apexes.length), block, layer), words);
        }
    }

    private static double[] rangeOf(double[][] objects, int column) {
        double[] range = {objects[0][column], objects[0][column]};
        for (double[] object : objects) {
            range[0] = object[column] < range[0] ? object[column] : range[0];
            range[1] = object[column] > range[1] ? object[column] : range[1];
        }
        return range;
    }
}
