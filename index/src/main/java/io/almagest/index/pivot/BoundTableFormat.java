package io.almagest.index.pivot;

import io.almagest.index.memory.Int32Slice;
import io.almagest.index.memory.SectionAllocator;
import io.almagest.index.memory.Workspace;
import io.almagest.index.space.Rounding;
import java.util.Iterator;
import java.util.Optional;

/** How one kind of {@link BoundTable} is built and read. */
interface BoundTableFormat {

    /** Whether segments that are indexed under these pivots have the table. */
    boolean appliesTo(PivotSet pivots);

    Writer writer(PivotSet pivots, int objects, Workspace workspace);

    /** Takes exactly the sections that its writer allocated. */
    BoundTable read(PivotSet pivots, int blocks, Iterator<Int32Slice> sections);

    /** Builds the tables of one merge. */
    interface Writer {

        /** Adds an object, by its distance to each pivot. Threads may add different objects at once. */
        void add(int object, double[] pivotDistances, Rounding rounding);

        /** A layout of the first {@code count} objects of {@code order}, if this table locates them better than the pivot table does. */
        Optional<BlockLayout> layout(Int32Slice order, int count);

        /** Allocates and fills the sections of one segment's table. */
        void write(SlotOrder order, SectionAllocator allocator);
    }
}
