package io.almagest.index.segment;

import io.almagest.index.memory.Int32Slice;
import io.almagest.index.pivot.PivotSet;
import io.almagest.index.pivot.PivotTable;
import io.almagest.index.pivot.TableBuilder;
import io.almagest.index.space.Space;
import java.util.List;
import java.util.concurrent.CancellationException;
import org.jspecify.annotations.Nullable;

/** Merges the live objects of several segments into the sections of a new one. */
final class SegmentBuilder {
    private SegmentBuilder() {}

    /**
     * There must be a live object among the segments.
     *
     * @param pivots null to build no pivot table, so that the result is scanned
     * @throws CancellationException if the thread is interrupted
     */
    static List<Int32Slice> merge(Space space, List<Segment> segments, @Nullable PivotSet pivots) {
        List<SegmentFormat.Source> objects = segments.stream()
                .flatMap(segment -> segment.liveSlots().mapToObj(slot -> new SegmentFormat.Source(segment, slot)))
                .toList();
        return SegmentFormat.write(space, objects, pivots == null ? null : measure(space, objects, pivots));
    }

    private static TableBuilder measure(Space space, List<SegmentFormat.Source> objects, PivotSet pivots) {
        TableBuilder tables = new TableBuilder(pivots, objects.size());
        for (SegmentFormat.Source object : objects) {
            if (Thread.currentThread().isInterrupted()) {
                throw new CancellationException("interrupted while indexing");
            }
            PivotTable table =
                    object.segment().isIndexedBy(pivots) ? object.segment().table() : null;
            if (table != null && tables.canCopy(table, object.slot())) {
                tables.copy(table, object.slot());
            } else {
                tables.measure(space.decode(object.segment().points(), object.slot()));
            }
        }
        return tables;
    }
}
