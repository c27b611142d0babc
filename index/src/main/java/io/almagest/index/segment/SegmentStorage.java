package io.almagest.index.segment;

import io.almagest.index.memory.HeapSections;
import io.almagest.index.memory.MergeControl;
import io.almagest.index.memory.SectionAllocator;
import io.almagest.index.memory.Workspace;
import io.almagest.index.pivot.PivotSet;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Where an index keeps its segments. By default that is the heap; a {@link SegmentDirectory} keeps them in files. */
interface SegmentStorage {
    SegmentStorage HEAP = new SegmentStorage() {};

    default Workspace newWorkspace(MergeControl control) {
        return new Workspace(null, control);
    }

    /** Makes a segment of the sections that {@code writer} allocates and fills. */
    default Segment write(
            Consumer<SectionAllocator> writer, @Nullable PivotSet pivots, long generation, Workspace workspace) {
        HeapSections sections = new HeapSections(workspace);
        writer.accept(sections);
        return SegmentFormat.read(sections.sections(), pivots, generation, null);
    }

    default long freeBytes() {
        return Long.MAX_VALUE;
    }

    /** Frees a segment that the index no longer has. Searches that are still reading it are not disturbed. */
    default void retire(Segment segment) {}
}
