package io.almagest.index.pivot;

import static java.util.Objects.requireNonNull;

import io.almagest.index.memory.Int32Slice;
import io.almagest.index.memory.SectionAllocator;
import io.almagest.index.space.Rounding;
import java.util.Arrays;
import java.util.Iterator;
import java.util.Optional;

/** Gives each segment of a Hilbert space a {@link SimplexTable}, and lays its blocks out by their apexes. */
final class SimplexTableFormat implements BoundTable.Format {
    @Override
    public boolean appliesTo(PivotSet pivots) {
        return pivots.basis() != null;
    }

    @Override
    public BoundTable.Writer writer(PivotSet pivots, int objects) {
        return new Apexes(requireNonNull(pivots.basis()), objects);
    }

    @Override
    public BoundTable read(PivotSet pivots, int blocks, Iterator<Int32Slice> sections) {
        return new SimplexTable(requireNonNull(pivots.basis()), blocks, sections);
    }

    private static final class Apexes implements BoundTable.Writer {
        private final SimplexBasis basis;
        private final ScaledRows apexes;
        private final double[] errors;
        private int size;

        Apexes(SimplexBasis basis, int objects) {
            this.basis = basis;
            this.apexes = new ScaledRows(objects);
            this.errors = new double[objects];
        }

        @Override
        public void add(double[] pivotDistances, Rounding rounding) {
            SimplexBasis.Apex apex = basis.place(pivotDistances, rounding);
            apexes.add(apex.coordinates());
            errors[size++] = apex.error();
        }

        @Override
        public Optional<int[]> layout(int[] objects, int usual) {
            if (!basis.isPrecise()) {
                return Optional.empty();
            }
            apexes.unify(objects);
            return Optional.of(BlockLayout.arrange(apexes.rows, SimplexTable.FIRST_COLUMNS - 1, objects, usual));
        }

        @Override
        public void write(int[] order, int usual, SectionAllocator allocator) {
            double unit = apexes.unify(order);
            double[] errorsInUnits = Arrays.stream(order)
                    .mapToDouble(object -> errors[object] / unit)
                    .toArray();
            new SimplexTableWriter(apexes.inOrder(order), errorsInUnits).write(unit, usual, allocator);
        }
    }
}
