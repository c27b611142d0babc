package io.almagest.index.space.vector;

import io.almagest.index.memory.Int32Slice;
import io.almagest.index.space.CandidateSource;
import java.util.Arrays;

/**
 * Finds the k nearest in a {@link KdTree}, depth first and nearer side first. It keeps its own k best, and offers them only at
 * the end, so that hardly an object is measured, or its id read, in vain.
 */
final class KdTreeSource implements CandidateSource {
    /** Beyond this, keeping the best in a sorted array is slow. */
    static final int MAX_K = 64;

    /** Squares here, and of the reference distance, are sums of a few doubles. This far exceeds the rounding of both. */
    private static final double MARGIN = 1 + 0x1p-40;

    private static final int LEAVES_PER_STEP = 32;

    private final KdTree tree;
    private final double[] query;

    // The subtrees that are still to be searched, as a stack: each one's first and end leaf, and the square of the
    // query's
    // distance from the farthest splitting plane that lies between them.
    private final int[] ranges;
    private final double[] gaps;
    private int depth = 1;

    // The k best so far, nearest first.
    private final double[] squares;
    private final int[] slots;
    private int size;

    /** The greatest square that can still matter. */
    private double limit = Double.POSITIVE_INFINITY;

    KdTreeSource(KdTree tree, double[] query, int k) {
        int height = 1 + Integer.SIZE - Integer.numberOfLeadingZeros(tree.leaves());
        this.tree = tree;
        this.query = Arrays.copyOf(query, KdTree.MAX_DIMENSION);
        this.ranges = new int[2 * height];
        this.gaps = new double[height];
        this.squares = new double[k];
        this.slots = new int[k];
        ranges[1] = tree.leaves();
    }

    @Override
    public String label() {
        return "k-d tree";
    }

    @Override
    public boolean offerMore(Sink sink) {
        double radius = sink.radius();
        limit = Math.min(limit, radius * radius * MARGIN);
        for (int leaves = 0; depth > 0 && leaves < LEAVES_PER_STEP; ) {
            if (gaps[--depth] <= limit) {
                searchLeaf(descend(), sink);
                leaves++;
            }
        }
        for (int i = 0; depth == 0 && i < size; i++) {
            sink.offer(slots[i], 0);
        }
        return depth > 0;
    }

    /** Goes from the subtree that was just popped to its leaf nearest the query, and pushes the other halves on the way. */
    private int descend() {
        Int32Slice nodes = tree.nodes();
        int first = ranges[2 * depth];
        int end = ranges[2 * depth + 1];
        double least = gaps[depth];
        while (end - first > 1) {
            int middle = KdTree.middle(first, end);
            double gap = query[nodes.getInt(2 * middle)] - nodes.getFloat(2 * middle + 1);
            // All ones if the query is in the lower half. A branch would be mispredicted every second time.
            int lower = (int) (Double.doubleToRawLongBits(gap) >> 63);
            ranges[2 * depth] = first + ((middle - first) & lower);
            ranges[2 * depth + 1] = middle + ((end - middle) & lower);
            gaps[depth++] = Math.max(least, gap * gap);
            first = middle + ((first - middle) & lower);
            end = end + ((middle - end) & lower);
        }
        return first;
    }

    private void searchLeaf(int leaf, Sink sink) {
        Int32Slice points = tree.points();
        double x = query[0];
        double y = query[1];
        double z = query[2];
        int end = Math.min((leaf + 1) * KdTree.LEAF * KdTree.POINT, points.count());
        for (int at = leaf * KdTree.LEAF * KdTree.POINT; at < end; at += KdTree.POINT) {
            // Two reads of a long are quicker than four of an int.
            long xy = points.getLong(at);
            long zAndSlot = points.getLong(at + 2);
            double dx = x - Float.intBitsToFloat((int) xy);
            double dy = y - Float.intBitsToFloat((int) (xy >> Integer.SIZE));
            double dz = z - Float.intBitsToFloat((int) zAndSlot);
            double square = dx * dx + dy * dy + dz * dz;
            int slot = (int) (zAndSlot >> Integer.SIZE);
            if (square <= limit && sink.accepts(slot)) {
                keep(slot, square, sink);
            }
        }
    }

    /** Whatever drops out of the k best, but may tie with the last of them, is offered at once. */
    private void keep(int slot, double square, Sink sink) {
        int k = slots.length;
        if (size == k && square >= squares[k - 1]) {
            sink.offer(slot, 0);
            return;
        }
        int droppedSlot = slots[k - 1];
        double droppedSquare = size == k ? squares[k - 1] : Double.NaN;
        int place = size == k ? k - 1 : size++;
        for (; place > 0 && squares[place - 1] > square; place--) {
            squares[place] = squares[place - 1];
            slots[place] = slots[place - 1];
        }
        squares[place] = square;
        slots[place] = slot;
        if (size == k) {
            limit = Math.min(limit, squares[k - 1] * MARGIN);
        }
        if (droppedSquare <= limit) {
            sink.offer(droppedSlot, 0);
        }
    }
}
