package io.almagest.index.space.vector;

import io.almagest.index.kernel.SortKeys;
import io.almagest.index.memory.Int32Slice;
import io.almagest.index.memory.SectionAllocator;
import io.almagest.index.memory.Workspace;
import io.almagest.index.space.PointStore;
import java.util.List;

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
                allocator.allocate((long) NODE * ((store.size() + LEAF - 1) / LEAF)),
                allocator.allocate((long) POINT * store.size()),
                dimension);
        Int32Slice keys = allocator.workspace().allocate(2L * store.size());
        for (int slot = 0; slot < store.size(); slot++) {
            keys.putLong(2 * slot, slot);
        }
        tree.split(store.records(), keys, 0, tree.leaves(), allocator.workspace());
        for (int i = 0; i < store.size(); i++) {
            tree.points.copy(i * POINT, store.records(), slotAt(keys, i) * dimension, dimension);
            tree.points.putInt(i * POINT + MAX_DIMENSION, slotAt(keys, i));
        }
    }

    private static int slotAt(Int32Slice keys, int place) {
        return (int) keys.getLong(2 * place);
    }

    private float coordinate(Int32Slice vectors, Int32Slice keys, int place, int axis) {
        return vectors.getFloat(slotAt(keys, place) * dimension + axis);
    }

    private void split(Int32Slice vectors, Int32Slice keys, int firstLeaf, int endLeaf, Workspace workspace) {
        if (endLeaf - firstLeaf < 2) {
            return;
        }
        workspace.checkpoint(firstLeaf);
        int from = firstLeaf * LEAF;
        int to = Math.min(endLeaf * LEAF, keys.count() / 2);
        int axis = widestAxis(vectors, keys, from, to);
        for (int i = from; i < to; i++) {
            keys.putLong(2 * i, SortKeys.of(coordinate(vectors, keys, i, axis), slotAt(keys, i)));
        }
        int middle = middle(firstLeaf, endLeaf);
        SortKeys.select(keys, from, to, middle * LEAF);
        nodes.putInt(NODE * middle, axis);
        nodes.putFloat(NODE * middle + 1, coordinate(vectors, keys, middle * LEAF, axis));
        for (int c = 0; c < dimension; c++) {
            float least = Float.POSITIVE_INFINITY;
            float greatest = Float.NEGATIVE_INFINITY;
            for (int i = from; i < to; i++) {
                float value = coordinate(vectors, keys, i, c);
                least = value < least ? value : least;
                greatest = value > greatest ? value : greatest;
            }
            nodes.putFloat(NODE * middle + BOX + 2 * c, least);
            nodes.putFloat(NODE * middle + BOX + 2 * c + 1, greatest);
        }
        split(vectors, keys, firstLeaf, middle, workspace);
        split(vectors, keys, middle, endLeaf, workspace);
    }

    /** By the mean absolute difference between points, which one outlier sways less than it would the range. */
    private int widestAxis(Int32Slice vectors, Int32Slice keys, int from, int to) {
        int step = Math.max(1, (to - from) / SAMPLE);
        int widest = 0;
        double greatest = -1;
        for (int axis = 0; axis < dimension; axis++) {
            double spread = 0;
            for (int i = from, other = to - 1; i < other; i += step, other -= step) {
                spread +=
                        Math.abs((double) coordinate(vectors, keys, i, axis) - coordinate(vectors, keys, other, axis));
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
