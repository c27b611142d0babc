package io.almagest.index.pivot;

import static io.almagest.index.kernel.BlockKernels.BLOCK;

import io.almagest.index.kernel.Int16Prefilter;
import io.almagest.index.kernel.QuantizedBlock;
import io.almagest.index.memory.Int32Slice;
import java.util.Iterator;

/**
 * The apexes of a segment's objects, quantized to 8 bits a coordinate, in multiples of {@link #unit}. Immutable.
 *
 * <p>A block's apexes are cut into <em>layers</em>, each a {@link QuantizedBlock} of 15 coordinates and a residual: the norm
 * of all the coordinates that follow. So any prefix of the layers gives a lower bound, and most blocks are pruned
 * after the first few. Each block has a bounding box around its first layer, and so has each group of 64 blocks. Each block
 * also has an {@link Int16Prefilter}, which is faster where nearly all blocks have no survivor.
 */
public final class SimplexTable implements BoundTable {
    private static final int PER_LAYER = QuantizedBlock.MAX_COLUMNS - 1;

    private final double unit;
    private final int dimension;
    private final int blockWords;
    private final Int32Slice layers;
    private final Int32Slice prefilters;

    // On the heap, because every query reads them: 2 bytes an object.
    private final float[][] blockBoxes;
    private final float[][] groupBoxes;

    SimplexTable(SimplexBasis basis, int blocks, Iterator<Int32Slice> sections) {
        this.unit = sections.next().getDouble(0) * basis.unit();
        this.dimension = basis.dimension();
        this.layers = sections.next();
        this.prefilters = sections.next();
        this.blockWords = layers.count() / blocks;
        this.blockBoxes = load(sections.next());
        this.groupBoxes = load(sections.next());
    }

    private float[][] load(Int32Slice boxes) {
        int width = 2 * columns(0) * BLOCK;
        float[][] loaded = new float[boxes.count() / width][width];
        for (int i = 0; i < loaded.length; i++) {
            boxes.read(i * width, loaded[i], 0, width);
        }
        return loaded;
    }

    static int layerCount(int dimension) {
        return Math.max(1, (dimension - 1 + PER_LAYER - 1) / PER_LAYER);
    }

    static int columns(int dimension, int layer) {
        return Math.min(PER_LAYER, dimension - 1 - layer * PER_LAYER) + 1;
    }

    /** Rearranges an apex into layers of 16 columns: 15 coordinates and their residual. */
    public static double[] inLayers(double[] apex) {
        int layers = layerCount(apex.length);
        double[] columns = new double[layers * QuantizedBlock.MAX_COLUMNS];
        double rest = apex[apex.length - 1] * apex[apex.length - 1];
        for (int layer = layers - 1; layer >= 0; layer--) {
            int coordinates = columns(apex.length, layer) - 1;
            columns[layer * QuantizedBlock.MAX_COLUMNS + coordinates] = Math.sqrt(rest);
            for (int c = 0; c < coordinates; c++) {
                double coordinate = apex[layer * PER_LAYER + c];
                columns[layer * QuantizedBlock.MAX_COLUMNS + c] = coordinate;
                rest += coordinate * coordinate;
            }
        }
        return columns;
    }

    /** The reverse of {@link #inLayers}. */
    public float[] withoutResiduals(float[] columns) {
        float[] apex = new float[dimension];
        for (int layer = 0; layer < layerCount(); layer++) {
            System.arraycopy(columns, layer * QuantizedBlock.MAX_COLUMNS, apex, layer * PER_LAYER, columns(layer));
        }
        return apex;
    }

    /** The number of coordinates, the altitude included. */
    public int dimension() {
        return dimension;
    }

    /** The distance that a coordinate of 1 stands for. */
    public double unit() {
        return unit;
    }

    public int layerCount() {
        return layerCount(dimension);
    }

    public int columns(int layer) {
        return columns(dimension, layer);
    }

    public void read(int block, int layer, int[] into) {
        layers.read(start(block, layer), into, 0, QuantizedBlock.sizeInInts(columns(layer)));
    }

    public void readPrefilter(int block, int[] into) {
        prefilters.read(block * Int16Prefilter.sizeInInts(dimension), into, 0, Int16Prefilter.sizeInInts(dimension));
    }

    /** Prefetches all the layers of a block. The caller must keep the result; see {@link Int32Slice#prefetch}. */
    public int prefetch(int block) {
        return layers.prefetch(start(block, 0), blockWords);
    }

    private int start(int block, int layer) {
        return block * blockWords + layer * QuantizedBlock.sizeInInts(QuantizedBlock.MAX_COLUMNS);
    }

    /** The boxes of a group's blocks. Each holds its objects' true apexes, whatever was rounded. */
    public float[] blockBoxes(int group) {
        return blockBoxes[group];
    }

    /** The boxes of a super-group: the 64 groups from 64·{@code superGroup} on. */
    public float[] groupBoxes(int superGroup) {
        return groupBoxes[superGroup];
    }
}
