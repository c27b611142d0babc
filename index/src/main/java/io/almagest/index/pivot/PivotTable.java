package io.almagest.index.pivot;

import static io.almagest.index.kernel.BlockKernels.BLOCK;

import io.almagest.index.memory.Int32Slice;
import io.almagest.index.space.Rounding;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Iterator;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The distance from each object of a segment to each pivot, in multiples of {@link #unit}. No entry exceeds
 * 1, so arithmetic on them cannot overflow. Immutable.
 *
 * <p>A block holds 64 objects, a column for each pivot. Its <em>shell</em> around a pivot is the least and the
 * greatest entry of that column. A group's shells are laid out like a block's entries, so one
 * kernel bounds both.
 */
public final class PivotTable {
    private final PivotSet pivots;
    private final double unit;
    private final Rounding rounding;
    private final double objectError;
    private final int size;
    private final Int32Slice entries;
    private final Int32Slice innerRadii;
    private final Int32Slice outerRadii;
    private final Int32Slice centres;
    private final Int32Slice nearestPivots;
    private final List<BoundTable> boundTables = new ArrayList<>();

    private PivotTable(PivotSet pivots, Iterator<Int32Slice> sections) {
        Int32Slice header = sections.next();
        this.pivots = pivots;
        this.unit = header.getDouble(0);
        this.rounding = new Rounding(header.getDouble(2), header.getDouble(4));
        this.objectError = header.getDouble(6);
        this.size = header.getInt(8);
        this.entries = sections.next();
        this.innerRadii = sections.next();
        this.outerRadii = sections.next();
        this.centres = sections.next();
        this.nearestPivots = sections.next();
        for (BoundTableFormat format : TableBuilder.FORMATS) {
            if (format.appliesTo(pivots)) {
                boundTables.add(format.read(pivots, blockCount(), sections));
            }
        }
    }

    /** Takes the sections that a {@link TableBuilder} wrote for these pivots. */
    public static PivotTable read(PivotSet pivots, Iterator<Int32Slice> sections) {
        return new PivotTable(pivots, sections);
    }

    public static int blocksOf(int objects) {
        return (objects + BLOCK - 1) / BLOCK;
    }

    /** A group has as many blocks as a block has objects. */
    public static int groupsOf(int blocks) {
        return blocksOf(blocks);
    }

    /** A super-group is 64 groups, whose boxes are tested together. */
    public static int superGroupsOf(int blocks) {
        return groupsOf(groupsOf(blocks));
    }

    /** Argsort of non-negative distances: their positions, nearest first. */
    public static int[] ascending(float[] distances) {
        long[] keys = new long[distances.length];
        Arrays.setAll(keys, p -> (long) Float.floatToRawIntBits(distances[p]) << 32 | p);
        Arrays.sort(keys);
        int[] order = new int[keys.length];
        Arrays.setAll(order, rank -> (int) keys[rank]);
        return order;
    }

    public PivotSet pivots() {
        return pivots;
    }

    /** The distance that an entry of 1 stands for: a power of two, so scaling by it is exact. */
    public double unit() {
        return unit;
    }

    /** The rounding of an entry times {@link #unit}, before it was narrowed to a float's precision. */
    public Rounding rounding() {
        return rounding;
    }

    /** The greatest {@link io.almagest.index.space.Point#absoluteError} of its objects. */
    public double objectError() {
        return objectError;
    }

    /** How many of the segment's slots it covers. Any that follow hold extreme outliers; see {@link TableBuilder}. */
    public int size() {
        return size;
    }

    /** The blocks that it covers, which may be fewer than the segment's. */
    int blockCount() {
        return centres.count() / pivots.size();
    }

    /** Whether the {@link #entries} are {@link Int16Columns}, and not floats. The {@link #rounding} allows for that. */
    public boolean isQuantized() {
        return entries.count() < centres.count() * BLOCK;
    }

    /** By block, then pivot, then object. */
    public Int32Slice entries() {
        return entries;
    }

    /** By group, then pivot, then block. */
    public Int32Slice innerRadii() {
        return innerRadii;
    }

    public Int32Slice outerRadii() {
        return outerRadii;
    }

    /** Fills in the mean distance from a block's objects to each pivot. */
    public float[] centre(int block, float[] into) {
        centres.read(block * pivots.size(), into, 0, pivots.size());
        return into;
    }

    /** The pivot of this rank by nearness to a block. */
    public int nearestPivot(int block, int rank) {
        return nearestPivots.getInt(block * pivots.size() + rank);
    }

    /** The table of this kind, or null if it does not apply to the space. */
    public <T extends BoundTable> @Nullable T boundTable(Class<T> kind) {
        for (BoundTable table : boundTables) {
            if (kind.isInstance(table)) {
                return kind.cast(table);
            }
        }
        return null;
    }

    /** An object's entries, in a table that is not quantized. */
    float[] row(int slot) {
        float[] row = new float[pivots.size()];
        for (int p = 0; p < row.length; p++) {
            row[p] = entries.getFloat((slot / BLOCK * row.length + p) * BLOCK + slot % BLOCK);
        }
        return row;
    }
}
