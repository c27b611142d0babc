package io.almagest.index.segment;

import static io.almagest.index.kernel.Kernels.BLOCK;

import io.almagest.index.pivot.PivotSet;
import io.almagest.index.pivot.PivotTable;
import io.almagest.index.space.Point;
import io.almagest.index.space.PointStore;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * Objects in numbered slots, with a bitmap of those that are live and, once sealed, a pivot table. Immutable: a
 * delete makes a new segment that shares all but the bitmap.
 */
public final class Segment {
    /** Roughly what an id and its index take. */
    private static final int BYTES_PER_ID = 72;

    private final Ids ids;
    private final PointStore points;
    private final @Nullable PivotTable table;
    private final long[] live;
    private final int slots;
    private final int liveCount;

    Segment(Ids ids, PointStore points, @Nullable PivotTable table, long[] live, int slots) {
        this.ids = ids;
        this.points = points;
        this.table = table;
        this.live = live;
        this.slots = slots;
        int count = 0;
        for (long word : live) {
            count += Long.bitCount(word);
        }
        this.liveCount = count;
    }

    public String id(int slot) {
        return ids.get(slot);
    }

    public PointStore points() {
        return points;
    }

    /** Null until the segment is sealed; it is scanned meanwhile. */
    public @Nullable PivotTable table() {
        return table;
    }

    public int blockCount() {
        return (slots + BLOCK - 1) / BLOCK;
    }

    /** A bit for each live slot of a block. */
    public long liveIn(int block) {
        return live[block];
    }

    public int liveCount() {
        return liveCount;
    }

    int slots() {
        return slots;
    }

    long bytesPerObject(int pivots) {
        return points.bytesPerPoint() + (long) Float.BYTES * pivots + BYTES_PER_ID;
    }

    boolean isLive(int slot) {
        return (live[slot / BLOCK] & 1L << slot) != 0;
    }

    IntStream liveSlots() {
        return IntStream.range(0, slots).filter(this::isLive);
    }

    boolean isIndexedBy(@Nullable PivotSet pivots) {
        return table != null && pivots != null && table.pivots().epoch() == pivots.epoch();
    }

    /** This segment without these ids. */
    Segment without(Iterable<String> deleted) {
        long[] remaining = null;
        for (String id : deleted) {
            int slot = ids.slotOf(id);
            if (slot >= 0 && isLive(slot)) {
                remaining = remaining == null ? live.clone() : remaining;
                remaining[slot / BLOCK] &= ~(1L << slot);
            }
        }
        return remaining == null ? this : new Segment(ids, points, table, remaining, slots);
    }

    /** This buffer with one more object. The two share storage, of which this one never reads the new slot. */
    Segment with(String id, Point point) {
        points.add(point);
        ids.add(id);
        long[] more = live.clone();
        more[slots / BLOCK] |= 1L << slots;
        return new Segment(ids, points, null, more, slots + 1);
    }

    /** Whether the two hold the same slots, deletes aside. */
    boolean isVersionOf(Segment other) {
        return ids == other.ids;
    }
}
