package io.almagest.index.space.vector;

import io.almagest.index.cost.CostModel;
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

    // A stack of the subtrees that are left: each one's first and end leaf, and a bound on its squared distance.
    private final int[] ranges;
    private final double[] gaps;
    private int depth = 1;

    // The k best so far, nearest first.
    private final double[] squares;
    private final int[] slots;
    private int size;

    /** How many points have been compared with the query, and not offered. */
    private int notOffered;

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
    public double cost(int k, double share) {
        return CostModel.TREE_NEIGHBOUR * k / share;
    }

    @Override
    public boolean offerMore(Sink sink) {
        double radius = sink.radius();
        limit = Math.min(limit, radius * radius * MARGIN);
        for (int leaves = 0; depth > 0 && leaves < LEAVES_PER_STEP; ) {
            if (gaps[--depth] <= limit && boxIsWithinLimit()) {
                searchLeaf(descend(), sink);
                leaves++;
            }
        }
        for (int i = 0; depth == 0 && i < size; i++) {
            offer(slots[i], sink);
        }
        if (depth == 0) {
            sink.countRejected(notOffered);
        }
        return depth > 0;
    }

    /** Tests the subtree that was just popped. Splitting planes alone would prune nothing for a query far from all the data. */
    private boolean boxIsWithinLimit() {
        int first = ranges[2 * depth];
        int end = ranges[2 * depth + 1];
        int box = KdTree.NODE * KdTree.middle(first, end) + KdTree.BOX;
        double square = 0;
        for (int axis = 0; end - first > 1 && axis < KdTree.MAX_DIMENSION; axis++) {
            double below = tree.nodes().getFloat(box + 2 * axis) - query[axis];
            double above = query[axis] - tree.nodes().getFloat(box + 2 * axis + 1);
            // At most one is positive, and x + |x| is 2·max(x, 0) with no branch.
            double gap = ((below + Math.abs(below)) + (above + Math.abs(above))) / 2;
            square += gap * gap;
        }
        return square <= limit;
    }

    /** Goes from the subtree that was just popped to its leaf nearest the query, and pushes the other halves on the way. */
    private int descend() {
        Int32Slice nodes = tree.nodes();
        int first = ranges[2 * depth];
        int end = ranges[2 * depth + 1];
        double least = gaps[depth];
        while (end - first > 1) {
            int middle = KdTree.middle(first, end);
            double gap = query[nodes.getInt(KdTree.NODE * middle)] - nodes.getFloat(KdTree.NODE * middle + 1);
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
        notOffered += end / KdTree.POINT - leaf * KdTree.LEAF;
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

    private void offer(int slot, Sink sink) {
        notOffered--;
        sink.offer(slot, 0);
    }

    /** Whatever drops out of the k best, but may tie with the last of them, is offered at once. */
    private void keep(int slot, double square, Sink sink) {
        int k = slots.length;
        if (size == k && square >= squares[k - 1]) {
            offer(slot, sink);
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
            offer(droppedSlot, sink);
        }
    }
}
