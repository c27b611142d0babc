package io.almagest.index.space;

import static io.almagest.index.kernel.BlockKernels.BLOCK;

import io.almagest.index.memory.Int32Slice;
import io.almagest.index.memory.SectionAllocator;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The stored points of a segment: a record, encoded by the {@link Space}, in each numbered slot, and what the space derives
 * from them once the segment is indexed. Immutable.
 */
public final class PointStore {
    public static final PointStore EMPTY =
            new PointStore(Int32Slice.NONE, Int32Slice.NONE, 0, 0, PointErrors.NONE, List.of());

    /** The hardware prefetcher streams the rest of a longer record. */
    private static final int PREFETCHED_INTS = 128;

    private static final int INTS_PER_RANGE = 1 << 18;

    private final Int32Slice records;

    /** Where each record ends. It is not read if all records have one length. */
    private final Int32Slice ends;

    private final int size;

    /** The length of every record, or 0 if they differ. */
    private final int width;

    private final PointErrors errors;
    private final Int32Slice sketch;
    private final List<Int32Slice> candidateIndex;
    private volatile Object @Nullable [] decoded;

    /** @param derived the sketch and then the candidate index; empty until the segment is indexed */
    private PointStore(
            Int32Slice records, Int32Slice ends, int size, int width, PointErrors errors, List<Int32Slice> derived) {
        this.records = records;
        this.ends = ends;
        this.size = size;
        this.width = width;
        this.errors = errors;
        this.sketch = derived.isEmpty() ? Int32Slice.NONE : derived.get(0);
        this.candidateIndex = derived.isEmpty() ? derived : List.copyOf(derived.subList(1, derived.size()));
    }

    /**
     * Copies points into the sections of a new store, and returns that. The caller then writes its sketch, which may be empty,
     * and any candidate index.
     */
    public static PointStore write(PointSequence points, SectionAllocator allocator) {
        long total = 0;
        int width = points.store(0).length(points.slot(0));
        for (int slot = 0; slot < points.size(); slot++) {
            int length = points.store(slot).length(points.slot(slot));
            total += length;
            width = length == width ? width : 0;
        }
        allocator.allocate(2).write(0, new int[] {points.size(), width});
        Int32Slice records = allocator.allocate(total);
        Int32Slice ends = allocator.allocate(width == 0 ? points.size() : 0);
        for (int slot = 0, end = 0; slot < ends.count(); slot++) {
            end += points.store(slot).length(points.slot(slot));
            ends.putInt(slot, end);
        }
        PointStore store =
                new PointStore(records, ends, points.size(), width, PointErrors.write(points, allocator), List.of());
        allocator.workspace().forRanges(store.size, store.grain(), (from, to) -> {
            for (int slot = from; slot < to; slot++) {
                points.prefetchAhead(slot, allocator.workspace());
                PointStore source = points.store(slot);
                records.copy(store.start(slot), source.records, source.start(points.slot(slot)), store.length(slot));
            }
        });
        return store;
    }

    /** How many slots make a range of a loop that reads their records. */
    public int grain() {
        return 1 + INTS_PER_RANGE / (1 + meanLength());
    }

    /** Takes all the remaining sections: those that {@link #write} allocated, the sketch, and any candidate index. */
    public static PointStore read(Iterator<Int32Slice> sections) {
        Int32Slice header = sections.next();
        Int32Slice records = sections.next();
        Int32Slice ends = sections.next();
        PointErrors errors = PointErrors.read(sections.next());
        List<Int32Slice> derived = new ArrayList<>();
        sections.forEachRemaining(derived::add);
        return new PointStore(records, ends, header.getInt(0), header.getInt(1), errors, derived);
    }

    /**
     * Returns this store with one more record, on the heap. The two share memory, and this one never reads the appended
     * part; so only the latest version may be appended to.
     */
    public PointStore with(Int32Slice record, double error) {
        int start = size == 0 ? 0 : ends.getInt(size - 1);
        Int32Slice grownRecords = records.withRoom(start, record.count());
        Int32Slice grownEnds = ends.withRoom(size, 1);
        grownRecords.copy(start, record, 0, record.count());
        grownEnds.putInt(size, start + record.count());
        int commonWidth = size == 0 || record.count() == width ? record.count() : 0;
        return new PointStore(grownRecords, grownEnds, size + 1, commonWidth, errors.with(size, error), List.of());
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

    /** A copy of a record. */
    public int[] readInts(int slot) {
        int[] record = new int[length(slot)];
        records.read(start(slot), record, 0, record.length);
        return record;
    }

    /** Prefetches a record from this offset on. The caller must keep the result; see {@link Int32Slice#prefetch}. */
    public int prefetch(int slot, int offset) {
        int length = Math.min(length(slot) - offset, PREFETCHED_INTS);
        return length == 0 ? 0 : records.prefetch(start(slot) + offset, length);
    }

    /** Whether a slot's record equals {@code record}, bit for bit. */
    public boolean holds(int slot, Int32Slice record) {
        return length(slot) == record.count() && records.matches(start(slot), record, 0, record.count());
    }

    /** The section that {@link Space#sketch} wrote. It is empty until the segment is indexed. */
    public Int32Slice sketch() {
        return sketch;
    }

    /** The sections that {@link Space#writeCandidateIndex} wrote. There are none until the segment is indexed. */
    public List<Int32Slice> candidateIndex() {
        return candidateIndex;
    }

    /** A point's {@link Point#absoluteError}. */
    public double absoluteError(int slot) {
        return errors.of(slot);
    }

    /** At least a point's {@link #absoluteError}, and quicker to read: in a sealed store, the greatest in its block. */
    public double errorAllowance(int slot) {
        return errors.inBlock(slot / BLOCK);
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
