package io.almagest.index.pivot;

import io.almagest.index.memory.Int32Slice;
import io.almagest.index.memory.SectionAllocator;
import io.almagest.index.space.Rounding;
import java.util.Iterator;
import java.util.Optional;

/**
 * Data that one bound derives from the pivot distances and keeps in each segment, beside the {@link PivotTable}. A bound
 * brings one by adding its format to {@link TableBuilder#FORMATS}. Immutable.
 */
public interface BoundTable {
    /** How one kind of table is built and read. */
    interface Format {
        /** Whether segments that are indexed under these pivots have the table. */
        boolean appliesTo(PivotSet pivots);

        Writer writer(PivotSet pivots, int objects);

        /** Takes exactly the sections that its writer allocated. */
        BoundTable read(PivotSet pivots, int blocks, Iterator<Int32Slice> sections);
    }

    /** Builds the table of one segment. For one thread. */
    interface Writer {
        /** Adds the next object, by its distance to each pivot. */
        void add(double[] pivotDistances, Rounding rounding);

        /**
         * For each slot, the position of the object to put there, if this table wants a say in the blocks' layout. The
         * arguments are as in {@link BlockLayout#arrange}.
         */
        default Optional<int[]> layout(int[] objects, int usual) {
            return Optional.empty();
        }

        /**
         * Allocates and fills its sections. For each slot, {@code order} gives the position at which its object was added. The
         * first {@code usual} slots hold no outlier.
         */
        void write(int[] order, int usual, SectionAllocator allocator);
    }
}
