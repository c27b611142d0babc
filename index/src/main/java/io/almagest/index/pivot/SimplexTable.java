package io.almagest.index.pivot;

import static io.almagest.index.kernel.BlockKernels.BLOCK;

import io.almagest.index.kernel.Int16Prefilter;
import io.almagest.index.kernel.Int4Prefilter;
import io.almagest.index.kernel.KernelInput;
import io.almagest.index.kernel.QuantizedBlock;
import io.almagest.index.memory.Int32Slice;
import java.util.Iterator;

/**
 * The apexes of a segment's objects, quantized to 8 bits a coordinate, in multiples of {@link #unit}. Immutable.
 *
 * <p>A block's apexes are cut into <em>layers</em>, each a {@link QuantizedBlock} of some coordinates and a residual: the norm
 * of all the coordinates that follow. So any prefix of the layers gives a lower bound, and most blocks are pruned
 * after the first few. The table holds one layer of every block, and then the next, so a sweep reads nothing that it skips.
 *
 * <p>Each block has a bounding box around its first layer, and so has each group and super-group. Each block also has
 * a pre-filter, which is faster where most blocks have hardly a survivor: an {@link Int16Prefilter} or an {@link Int4Prefilter}.
 */
public final class SimplexTable implements BoundTable {
    /** The first layer is narrow, since the boxes span it, and since it is all that data of a low dimension needs. */
    static final int FIRST_COLUMNS = 16;

    private static final int LATER_COLUMNS = QuantizedBlock.MAX_COLUMNS;

    /** With more coordinates, the 16-bit pre-filter quantizes too coarsely, and the 4-bit one reads half as much. */
    private static final int MAX_INT16_DIMENSION = 64;

    private final double unit;
    private final int dimension;
    private final int blocks;
    private final Int32Slice layers;
    private final KernelInput layerInput;
    private final KernelInput prefilters;

    // On the heap, because every query reads them: 2 bytes an object.
    private final float[][] blockBoxes;
    private final float[][] groupBoxes;
    private final float[] superGroupBoxes;

    SimplexTable(SimplexBasis basis, int blocks, Iterator<Int32Slice> sections) {
        this.unit = sections.next().getDouble(0) * basis.unit();
        this.dimension = basis.dimension();
        this.layers = sections.next();
        this.layerInput = new KernelInput(layers);
        this.prefilters = new KernelInput(sections.next());
        this.blocks = blocks;
        this.blockBoxes = load(sections.next());
        this.groupBoxes = load(sections.next());
        this.superGroupBoxes = load(sections.next())[0];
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
        return 1 + Math.max(0, dimension - FIRST_COLUMNS + LATER_COLUMNS - 2) / (LATER_COLUMNS - 1);
    }

    /** Where a layer starts in an apex that is arranged {@link #inLayers}. */
    public static int firstColumn(int layer) {
        return layer == 0 ? 0 : FIRST_COLUMNS + (layer - 1) * LATER_COLUMNS;
    }

    /** How many coordinates the earlier layers hold. */
    private static int firstCoordinate(int layer) {
        return firstColumn(layer) - layer;
    }

    static int columns(int dimension, int layer) {
        return Math.min(layer == 0 ? FIRST_COLUMNS : LATER_COLUMNS, dimension - firstCoordinate(layer));
    }

    /** Where a block's layer starts in a table of so many blocks. */
    static int start(int dimension, int blocks, int block, int layer) {
        int before = layer == 0
                ? 0
                : QuantizedBlock.sizeInInts(FIRST_COLUMNS) + (layer - 1) * QuantizedBlock.sizeInInts(LATER_COLUMNS);
        return blocks * before + block * QuantizedBlock.sizeInInts(columns(dimension, layer));
    }

    static boolean hasInt16Prefilter(int dimension) {
        return dimension <= MAX_INT16_DIMENSION;
    }

    /** Rearranges an apex into layers, each of its coordinates and then their residual. */
    public static double[] inLayers(double[] apex) {
        int layers = layerCount(apex.length);
        double[] columns =
                new double[firstColumn(layers - 1) + QuantizedBlock.padded(columns(apex.length, layers - 1))];
        double rest = apex[apex.length - 1] * apex[apex.length - 1];
        for (int layer = layers - 1; layer >= 0; layer--) {
            int coordinates = columns(apex.length, layer) - 1;
            columns[firstColumn(layer) + coordinates] = Math.sqrt(rest);
            for (int c = 0; c < coordinates; c++) {
                double coordinate = apex[firstCoordinate(layer) + c];
                columns[firstColumn(layer) + c] = coordinate;
                rest += coordinate * coordinate;
            }
        }
        return columns;
    }

    /** The reverse of {@link #inLayers}. */
    public float[] withoutResiduals(float[] columns) {
        float[] apex = new float[dimension];
        for (int layer = 0; layer < layerCount(); layer++) {
            System.arraycopy(columns, firstColumn(layer), apex, firstCoordinate(layer), columns(layer));
        }
        return apex;
    }

    public boolean hasInt16Prefilter() {
        return hasInt16Prefilter(dimension);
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

    public KernelInput layers() {
        return layerInput;
    }

    /** Where a block's layer starts in {@link #layers}. */
    public int start(int block, int layer) {
        return start(dimension, blocks, block, layer);
    }

    public KernelInput prefilters() {
        return prefilters;
    }

    /** Prefetches a block's layer. The caller must keep the result; see {@link Int32Slice#prefetch}. */
    public int prefetch(int block, int layer) {
        return layers.prefetch(start(block, layer), QuantizedBlock.sizeInInts(columns(layer)));
    }

    /** Prefetches one layer of some blocks of a group. Memory delivers a long run several times as fast as one block's layer. */
    public int prefetch(int group, long blocksOfGroup, int layer) {
        int seen = 0;
        for (long rest = blocksOfGroup; rest != 0; ) {
            int first = Long.numberOfTrailingZeros(rest);
            int run = Long.numberOfTrailingZeros(~(rest >>> first));
            seen |= layers.prefetch(
                    start(group * BLOCK + first, layer), run * QuantizedBlock.sizeInInts(columns(layer)));
            rest &= rest + Long.lowestOneBit(rest);
        }
        return seen;
    }

    /** The boxes of a group's blocks. Each holds its objects' true apexes, whatever was rounded. */
    public float[] blockBoxes(int group) {
        return blockBoxes[group];
    }

    /** The boxes of a super-group: the 64 groups from 64·{@code superGroup} on. */
    public float[] groupBoxes(int superGroup) {
        return groupBoxes[superGroup];
    }

    /** The boxes of the super-groups, of which a segment has at most 64. */
    public float[] superGroupBoxes() {
        return superGroupBoxes;
    }
}
