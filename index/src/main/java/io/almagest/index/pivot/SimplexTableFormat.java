package io.almagest.index.pivot;

import static java.util.Objects.requireNonNull;

import io.almagest.index.memory.Int32Slice;
import io.almagest.index.memory.SectionAllocator;
import io.almagest.index.memory.Workspace;
import io.almagest.index.space.Rounding;
import java.io.Writer;
import java.util.Iterator;
import java.util.Optional;

/** Gives each segment of a Hilbert space a {@link SimplexTable}, and lays its blocks out by their apexes. */
final class SimplexTableFormat implements BoundTableFormat {

    @Override
    public boolean appliesTo(PivotSet pivots) {
        return pivots.basis() != null;
    }

    @Override
    public Writer writer(PivotSet pivots, int objects, Workspace workspace) {
        return new Apexes(requireNonNull(pivots.basis()), objects, workspace);
    }

    @Override
    public BoundTable read(PivotSet pivots, int blocks, Iterator<Int32Slice> sections) {
        return new SimplexTable(requireNonNull(pivots.basis()), blocks, sections);
    }

    private static final class Apexes implements BoundTableFormat.Writer {
        private final SimplexBasis basis;
        private final ScaledRows apexes;
        private final Workspace workspace;

        Apexes(SimplexBasis basis, int objects, Workspace workspace) {
            this.basis = basis;
            this.apexes = new ScaledRows(objects, basis.dimension(), workspace);
            this.workspace = workspace;
        }

        @Override
        public void add(int object, double[] pivotDistances, Rounding rounding) {
            SimplexBasis.Apex apex = basis.place(pivotDistances, rounding);
            apexes.set(object, apex.coordinates(), apex.error());
        }

        @Override
        public Optional<BlockLayout> layout(Int32Slice order, int count) {
            return basis.isPrecise()
                    ? Optional.of(new BlockLayout(apexes, SimplexTable.FIRST_COLUMNS - 1, order, count, workspace))
                    : Optional.empty();
        }

        @Override
        public void write(SlotOrder order, SectionAllocator allocator) {
            new SimplexTableWriter(apexes, order, allocator).write();
        }
    }
}
