package io.almagest.index.segment;

import static java.util.Objects.requireNonNull;

import io.almagest.index.memory.SectionAllocator;
import io.almagest.index.memory.Int32Slice;
import io.almagest.index.pivot.PivotSet;
import io.almagest.index.pivot.PivotTable;
import io.almagest.index.pivot.TableBuilder;
import io.almagest.index.space.PointStore;
import io.almagest.index.space.Space;
import io.almagest.index.term.InvertedTerms;
import io.almagest.index.term.TermMerger;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Iterator;
import java.util.List;
import java.util.concurrent.CancellationException;
import org.jspecify.annotations.Nullable;

/** Merges the live objects of several segments into sections: a header, the tables if any, the ids, the terms and the points. */
final class SegmentBuilder {
    private record Source(Segment segment, int slot) {}

    private SegmentBuilder() {}

    /**
     * There must be a live object among the segments.
     *
     * @param pivots null leaves the result to be scanned
     * @throws CancellationException if the thread is interrupted
     */
    static List<Int32Slice> merge(Space space, List<Segment> segments, @Nullable PivotSet pivots) {
        List<Source> objects = segments.stream()
                .flatMap(segment -> segment.liveSlots().mapToObj(slot -> new Source(segment, slot)))
                .toList();
        List<Int32Slice> sections = new ArrayList<>();
        SectionAllocator arena = count -> {
            sections.add(Int32Slice.onHeap(count));
            return sections.get(sections.size() - 1);
        };
        Int32Slice header = arena.allocate(3);
        if (pivots != null) {
            objects = Arrays.stream(measure(space, objects, pivots).write(arena))
                    .mapToObj(objects::get)
                    .toList();
            header.putLong(0, pivots.fingerprint());
        }
        header.putInt(2, sections.size());
        IdTable.Packed.write(
                objects.stream()
                        .map(object -> object.segment().id(object.slot()))
                        .toList(),
                arena);
        TermMerger terms = new TermMerger();
        objects.forEach(object -> terms.add(object.segment().terms(), object.slot()));
        terms.write(arena);
        PointStore.write(
                space,
                objects.stream()
                        .map(object -> new PointStore.Slot(object.segment().points(), object.slot()))
                        .toList(),
                arena);
        return sections;
    }

    private static TableBuilder measure(Space space, List<Source> objects, PivotSet pivots) {
        TableBuilder tables = new TableBuilder(pivots, objects.size());
        for (Source object : objects) {
            if (Thread.currentThread().isInterrupted()) {
                throw new CancellationException("interrupted while indexing");
            }
            if (tables.canCopy() && object.segment().isIndexedBy(pivots)) {
                tables.copy(requireNonNull(object.segment().table()), object.slot());
            } else {
                tables.measure(space.decode(object.segment().points(), object.slot()));
            }
        }
        return tables;
    }

    /** Tables that were made for other pivots are ignored. */
    static Segment open(List<Int32Slice> sections, @Nullable PivotSet pivots, long generation, @Nullable Path file) {
        int tablesEnd = sections.get(0).getInt(2);
        PivotTable table = pivots != null && tablesEnd > 1 && sections.get(0).getLong(0) == pivots.fingerprint()
                ? PivotTable.read(pivots, sections.listIterator(1))
                : null;
        Iterator<Int32Slice> rest = sections.listIterator(tablesEnd);
        return Segment.full(
                new Segment.Content(IdTable.Packed.read(rest), new InvertedTerms(rest), table, generation, file),
                PointStore.read(rest));
    }
}
