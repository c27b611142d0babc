package io.almagest.index.pivot;

import static io.almagest.index.kernel.BlockKernels.BLOCK;

import io.almagest.index.kernel.SortKeys;
import io.almagest.index.memory.Int32Slice;
import io.almagest.index.memory.Workspace;
import java.util.ArrayList;
import java.util.List;

/**
 * Orders objects as the leaves of a k-d tree, so that each block, group and super-group is compact. The order affects only
 * speed. For one thread.
 */
final class BlockLayout {
    private static final int SAMPLE = 128;

    /** A range of up to this many objects is one task, which takes some milliseconds. */
    private static final int TASK_OBJECTS = 8192;

    private final ScaledRows rows;
    private final double unit;
    private final Workspace workspace;
    private final Int32Slice order;

    /** Each object's position in the low half, under its key for the current split. */
    private final Int32Slice keys;

    private final int columns;

    /** A part of the order that is still to be split. */
    private record Range(int from, int to) {}

    /** Orders by the first {@code columns} of the rows. The first {@code count} ints of {@code order} are the positions to reorder. */
    BlockLayout(ScaledRows rows, int columns, Int32Slice order, int count, Workspace workspace) {
        this.rows = rows;
        this.unit = rows.commonUnit(new SlotOrder(order, 0, count, count));
        this.workspace = workspace;
        this.order = order;
        this.keys = workspace.allocate(2L * count);
        this.columns = Math.min(columns, rows.width());
    }

    /**
     * Reorders consecutive ranges from the start of the order, each within itself.
     *
     * @param ends where each range ends
     * @param leaf the most objects that are left unordered: a power of two, from a block to a group
     */
    void arrange(List<Integer> ends, int leaf) {
        int count = ends.get(ends.size() - 1);
        for (int i = 0; i < count; i++) {
            keys.putLong(2 * i, order.getInt(i));
        }
        List<Range> tasks = new ArrayList<>();
        for (int i = 0; i < ends.size(); i++) {
            splitIntoTasks(i == 0 ? 0 : ends.get(i - 1), ends.get(i), leaf, tasks);
        }
        workspace.forRanges(
                tasks.size(),
                1,
                (task, unused) -> splitDownToLeaves(
                        tasks.get(task).from(), tasks.get(task).to(), leaf));
        for (int i = 0; i < count; i++) {
            order.putInt(i, objectAt(i));
        }
    }

    private int objectAt(int place) {
        return (int) keys.getLong(2 * place);
    }

    private void splitIntoTasks(int from, int to, int leaf, List<Range> tasks) {
        if (to - from <= TASK_OBJECTS) {
            tasks.add(new Range(from, to));
            return;
        }
        int column = widestColumn(from, to);
        workspace.forRanges(to - from, TASK_OBJECTS, (first, end) -> setKeys(from + first, from + end, column));
        int middle = splitByKeys(from, to, leaf);
        splitIntoTasks(from, middle, leaf, tasks);
        splitIntoTasks(middle, to, leaf, tasks);
    }

    private void splitDownToLeaves(int from, int to, int leaf) {
        if (from / leaf < (to - 1) / leaf) {
            setKeys(from, to, widestColumn(from, to));
            int middle = splitByKeys(from, to, leaf);
            splitDownToLeaves(from, middle, leaf);
            splitDownToLeaves(middle, to, leaf);
        }
    }

    private void setKeys(int from, int to, int column) {
        double inverseUnit = 1 / unit;
        for (int i = from; i < to; i++) {
            int object = objectAt(i);
            keys.putLong(2 * i, SortKeys.of((float) (rows.value(object, column) * inverseUnit), object));
        }
    }

    /** Partitions a range at the boundary between nodes that is nearest its middle, and returns that. */
    private int splitByKeys(int from, int to, int leaf) {
        int whole = Math.max(leaf, largestNodeSpanned(from, to));
        int middle = (from / whole + (to + whole - 1) / whole) / 2 * whole;
        SortKeys.select(keys, from, to, middle);
        return middle;
    }

    /** The size of the largest kind of node, a super-group, group or block, of which a range touches several. */
    private static int largestNodeSpanned(int from, int to) {
        int size = BLOCK * BLOCK * BLOCK;
        while (from / size == (to - 1) / size) {
            size /= BLOCK;
        }
        return size;
    }

    private int widestColumn(int from, int to) {
        int count = Math.min(SAMPLE, to - from);
        float[] origin = rows.read(objectAt(from), unit, new float[columns]);
        float[] row = new float[columns];
        double[] sums = new double[columns];
        double[] squares = new double[columns];
        for (int i = 0; i < count; i++) {
            rows.read(objectAt(from + (int) ((long) i * (to - from) / count)), unit, row);
            for (int c = 0; c < columns; c++) {
                double offset = (double) row[c] - origin[c];
                sums[c] += offset;
                squares[c] += offset * offset;
            }
        }
        int widest = 0;
        for (int c = 0; c < columns; c++) {
            squares[c] -= sums[c] * sums[c] / count;
            widest = squares[c] > squares[widest] ? c : widest;
        }
        return widest;
    }
}
