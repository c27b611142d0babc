package io.almagest.index.segment;

import static io.almagest.index.kernel.Kernels.BLOCK;

import io.almagest.index.pivot.PivotSet;
import io.almagest.index.pivot.PivotTable;
import io.almagest.index.pivot.PivotTableBuilder;
import io.almagest.index.space.PointStore;
import io.almagest.index.space.Space;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.concurrent.CancellationException;

/** Makes empty buffers, and merges the live objects of several segments into a new one. */
final class SegmentBuilder {
    private SegmentBuilder() {}

    static Segment emptyBuffer(Space space, int capacity) {
        return new Segment(new Ids(capacity), space.newStore(capacity), null, bitmap(capacity, 0), 0);
    }

    /**
     * Merges segments that have a live object between them. Distances already known under {@code pivots} are kept.
     *
     * @throws CancellationException if the thread is interrupted
     */
    static Segment merge(Space space, List<Segment> sources, PivotSet pivots) {
        int size = sources.stream().mapToInt(Segment::liveCount).sum();
        Segment[] sourceOf = new Segment[size];
        int[] slotOf = new int[size];
        PivotTableBuilder rows = new PivotTableBuilder(pivots, size);
        int next = 0;
        for (Segment source : sources) {
            PivotTable measured = source.isIndexedBy(pivots) ? source.table() : null;
            for (int slot : source.liveSlots().toArray()) {
                if (Thread.currentThread().isInterrupted()) {
                    throw new CancellationException("interrupted while indexing");
                }
                if (measured != null) {
                    rows.copy(measured, slot);
                } else {
                    rows.measure(source.points().get(slot));
                }
                sourceOf[next] = source;
                slotOf[next++] = slot;
            }
        }
        PivotTableBuilder.Arranged arranged = rows.build();
        Ids ids = new Ids(size);
        PointStore points = space.newStore(size);
        for (int object : arranged.order()) {
            ids.add(sourceOf[object].id(slotOf[object]));
            points.addFrom(sourceOf[object].points(), slotOf[object]);
        }
        points.seal();
        return new Segment(ids, points, arranged.table(), bitmap(size, size), size);
    }

    private static long[] bitmap(int capacity, int live) {
        BitSet bits = new BitSet();
        bits.set(0, live);
        return Arrays.copyOf(bits.toLongArray(), (capacity + BLOCK - 1) / BLOCK);
    }
}
