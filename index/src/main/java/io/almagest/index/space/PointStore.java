package io.almagest.index.space;

import io.almagest.index.memory.Int32Slice;
import io.almagest.index.memory.SectionAllocator;
import java.util.Iterator;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The stored points of a segment: a record, encoded by the {@link Space}, in each numbered slot, and the space's
 * {@link Space#sketch sketch} of them. Immutable.
 */
public final class PointStore {
    public static final PointStore EMPTY = new PointStore(Int32Slice.NONE, Int32Slice.NONE, Int32Slice.NONE, 0, 0, 0);

    /** A slot of some store. */
    public record Slot(PointStore store, int slot) {}

    private final Int32Slice records;

    /** Where each record ends. It is not read if all records have one length. */
    private final Int32Slice ends;

    private final Int32Slice sketch;
    private final int size;

    /** The length of every record, or 0 if they differ. */
    private final int width;

    private final double absoluteError;
    private volatile Object @Nullable [] decoded;

    private PointStore(
            Int32Slice records, Int32Slice ends, Int32Slice sketch, int size, int width, double absoluteError) {
        this.records = records;
        this.ends = ends;
        this.sketch = sketch;
        this.size = size;
        this.width = width;
        this.absoluteError = absoluteError;
    }

    /** Copies records into the sections of a new store, in this order. */
    public static void write(Space space, List<Slot> slots, SectionAllocator allocator) {
        long total =
                slots.stream().mapToLong(from -> from.store.length(from.slot)).sum();
        Int32Slice header = allocator.allocate(4);
        Int32Slice records = allocator.allocate(Math.toIntExact(total));
        Int32Slice ends = allocator.allocate(slots.size());
        int width = slots.get(0).store.length(slots.get(0).slot);
        double error = 0;
        for (int slot = 0, end = 0; slot < slots.size(); slot++) {
            Slot from = slots.get(slot);
            int length = from.store.length(from.slot);
            records.copy(end, from.store.records, from.store.start(from.slot), length);
            end += length;
            ends.putInt(slot, end);
            width = length == width ? width : 0;
            error = Math.max(error, from.store.absoluteError);
        }
        header.putInt(0, width);
        header.putDouble(2, error);
        space.sketch(new PointStore(records, ends, Int32Slice.NONE, slots.size(), width, error), allocator);
    }

    /** Takes the sections that {@link #write} allocated. */
    public static PointStore read(Iterator<Int32Slice> sections) {
        Int32Slice header = sections.next();
        Int32Slice records = sections.next();
        Int32Slice ends = sections.next();
        return new PointStore(records, ends, sections.next(), ends.count(), header.getInt(0), header.getDouble(2));
    }

    /**
     * Returns this store with one more record, on the heap. The two share memory, and this one never reads the appended
     * part; so only the latest version may be appended to.
     */
    public PointStore with(Int32Slice record, double error) {
        int start = size == 0 ? 0 : ends.getInt(size - 1);
        Int32Slice grownRecords = ensureCapacity(records, start, record.count());
        Int32Slice grownEnds = ensureCapacity(ends, size, 1);
        grownRecords.copy(start, record, 0, record.count());
        grownEnds.putInt(size, start + record.count());
        int commonWidth = size == 0 || record.count() == width ? record.count() : 0;
        return new PointStore(
                grownRecords, grownEnds, Int32Slice.NONE, size + 1, commonWidth, Math.max(absoluteError, error));
    }

    private static Int32Slice ensureCapacity(Int32Slice slice, int used, int more) {
        if (used + more <= slice.count()) {
            return slice;
        }
        Int32Slice larger = Int32Slice.onHeap(Math.max(used + more, 2 * used));
        larger.copy(0, slice, 0, used);
        return larger;
    }

    public int size() {
        return size;
    }

    public Int32Slice records() {
        return records;
    }

    public int start(int slot) {
        return width != 0 || slot == 0 ? slot * width : ends.getInt(slot - 1);
    }

    public int length(int slot) {
        return width != 0 ? width : ends.getInt(slot) - start(slot);
    }

    /** The length of an average record. */
    public int meanLength() {
        return width != 0 || size == 0 ? width : ends.getInt(size - 1) / size;
    }

    /** Whether a slot's record equals {@code record}, bit for bit. */
    public boolean holds(int slot, Int32Slice record) {
        return length(slot) == record.count() && records.matches(start(slot), record, 0, record.count());
    }

    /** The section that {@link Space#sketch} wrote. It is empty while the store is a write buffer. */
    public Int32Slice sketch() {
        return sketch;
    }

    /** The greatest {@link Point#absoluteError} of the stored points. */
    public double absoluteError() {
        return absoluteError;
    }

    /** A cache with an entry for each slot, where a space that computes on Java objects may keep its decoded points. */
    public Object[] decoded() {
        Object[] cache = decoded;
        if (cache == null) {
            cache = new Object[size];
            decoded = cache;
        }
        return cache;
    }
}
