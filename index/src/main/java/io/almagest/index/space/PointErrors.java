package io.almagest.index.space;

import static io.almagest.index.kernel.BlockKernels.BLOCK;

import io.almagest.index.memory.Int32Slice;
import io.almagest.index.memory.SectionAllocator;
import java.util.function.IntToDoubleFunction;
import java.util.stream.IntStream;

/**
 * The {@link Point#absoluteError} of each stored point. They are kept one by one, so that an outlier's allowance stays in
 * its block, and goes with it when it is deleted. The section has a double for each point, or just one if they are all equal.
 * Immutable.
 */
final class PointErrors {
    static final PointErrors NONE = new PointErrors(Int32Slice.NONE, new double[] {0});

    private final Int32Slice errors;

    /** The greatest error in each block, or one number for all blocks. */
    private final double[] greatest;

    private PointErrors(Int32Slice errors, double[] greatest) {
        this.errors = errors;
        this.greatest = greatest;
    }

    static PointErrors write(PointSequence points, SectionAllocator allocator) {
        IntToDoubleFunction errorOf = slot -> points.store(slot).absoluteError(points.slot(slot));
        double first = errorOf.applyAsDouble(0);
        boolean allEqual = IntStream.range(0, points.size()).allMatch(slot -> errorOf.applyAsDouble(slot) == first);
        int count = allEqual ? 1 : points.size();
        Int32Slice section = allocator.allocate(2L * count);
        for (int slot = 0; slot < count; slot++) {
            section.putDouble(2 * slot, errorOf.applyAsDouble(slot));
        }
        return read(section);
    }

    static PointErrors read(Int32Slice section) {
        int count = section.count() / 2;
        double[] greatest = new double[(count + BLOCK - 1) / BLOCK];
        for (int slot = 0; slot < count; slot++) {
            greatest[slot / BLOCK] = Math.max(greatest[slot / BLOCK], section.getDouble(2 * slot));
        }
        return new PointErrors(section, greatest);
    }

    /** Appends to a write buffer's errors, as {@link PointStore#with} does to its records. */
    PointErrors with(int slot, double error) {
        Int32Slice grown = errors.withRoom(2 * slot, 2);
        grown.putDouble(2 * slot, error);
        return new PointErrors(grown, error > greatest[0] ? new double[] {error} : greatest);
    }

    double of(int slot) {
        return errors.getDouble(errors.count() == 2 ? 0 : 2 * slot);
    }

    double inBlock(int block) {
        return greatest[greatest.length == 1 ? 0 : block];
    }
}
