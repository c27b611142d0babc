package io.almagest.index.space.vector;

import io.almagest.index.kernel.SortKeys;
import io.almagest.index.memory.Int32Slice;
import io.almagest.index.memory.SectionAllocator;
import io.almagest.index.space.PointStore;
import java.util.List;
import java.util.stream.IntStream;

/**
 * A k-d tree over Euclidean vectors of up to three dimensions, such as places. A search of it is over before the distances to the
 * pivots would be known. Immutable.
 *
 * <p>The tree is implicit. A node covers a range of leaves, and splits it at the middle one, by whose number it is found. The
 * first section has each node's axis, its splitting value, and the least and greatest of its points on each
 * axis. The second has each point's three coordinates, filled up with zeros,
 * and its slot, leaf by leaf.
 */
record KdTree(Int32Slice nodes, Int32Slice points, int dimension) {
    static final int MAX_DIMENSION = 3;

    /** The length of a point, in ints. */
    static final int POINT = MAX_DIMENSION + 1;

    /** The length of a node, in ints, and where its box starts. */
    static final int NODE = 2 + 2 * MAX_DIMENSION;

    static final int BOX = 2;
    static final int LEAF = 8;

    static final double BYTES_PER_OBJECT = Integer.BYTES * (POINT + (double) NODE / LEAF);

    /** The widest axis is judged from at most this many points. */
    private static final int SAMPLE = 64;

    static KdTree read(List<Int32Slice> sections, int dimension) {
        return new KdTree(sections.get(0), sections.get(1), dimension);
    }

    static void write(PointStore store, SectionAllocator allocator) {
        int dimension = store.length(0);
        KdTree tree = new KdTree(
                allocator.allocate(NODE * ((store.size() + LEAF - 1) / LEAF)),
                allocator.allocate(POINT * store.size()),
                dimension);
        float[] vectors = new float[dimension * store.size()];
        store.records().read(0, vectors, 0, vectors.length);
        long[] keys = IntStream.range(0, store.size()).asLongStream().toArray();
        tree.split(vectors, keys, 0, tree.leaves());
        for (int i = 0; i < keys.length; i++) {
            tree.points.copy(i * POINT, store.records(), (int) keys[i] * dimension, dimension);
            tree.points.putInt(i * POINT + MAX_DIMENSION, (int) keys[i]);
        }
    }

    private void split(float[] vectors, long[] keys, int firstLeaf, int endLeaf) {
        if (endLeaf - firstLeaf < 2) {
            return;
        }
        int from = firstLeaf * LEAF;
        int to = Math.min(endLeaf * LEAF, keys.length);
        int axis = widestAxis(vectors, keys, from, to);
        for (int i = from; i < to; i++) {
            keys[i] = SortKeys.of(vectors[(int) keys[i] * dimension + axis], (int) keys[i]);
        }
        int middle = middle(firstLeaf, endLeaf);
        SortKeys.select(keys, from, to, middle * LEAF);
        nodes.putInt(NODE * middle, axis);
        nodes.putFloat(NODE * middle + 1, vectors[(int) keys[middle * LEAF] * dimension + axis]);
        for (int c = 0; c < dimension; c++) {
            float least = Float.POSITIVE_INFINITY;
            float greatest = Float.NEGATIVE_INFINITY;
            for (int i = from; i < to; i++) {
                float value = vectors[(int) keys[i] * dimension + c];
                least = value < least ? value : least;
                greatest = value > greatest ? value : greatest;
            }
            nodes.putFloat(NODE * middle + BOX + 2 * c, least);
            nodes.putFloat(NODE * middle + BOX + 2 * c + 1, greatest);
        }
        split(vectors, keys, firstLeaf, middle);
        split(vectors, keys, middle, endLeaf);
    }

    /** By the mean absolute difference between points, which one outlier sways less than it would the range. */
    private int widestAxis(float[] vectors, long[] keys, int from, int to) {
        int step = Math.max(1, (to - from) / SAMPLE);
        int widest = 0;
        double greatest = -1;
        for (int axis = 0; axis < dimension; axis++) {
            double spread = 0;
            for (int i = from, other = to - 1; i < other; i += step, other -= step) {
                spread += Math.abs((double) vectors[(int) keys[i] * dimension + axis]
                        - vectors[(int) keys[other] * dimension + axis]);
            }
            widest = spread > greatest ? axis : widest;
            greatest = Math.max(greatest, spread);
        }
        return widest;
    }

    /** The first leaf of a node's upper half. On the node's axis, no point below it exceeds the split, and none from it on is less. */
    static int middle(int firstLeaf, int endLeaf) {
        return (firstLeaf + endLeaf) >>> 1;
    }

    int leaves() {
        return nodes.count() / NODE;
    }
}
