package io.almagest.index.search;

import io.almagest.index.kernel.BlockKernels;
import io.almagest.index.segment.Segment;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Counts the objects within a radius, and may pass on their ids. It needs no distances, so an upper bound can include an
 * object without measuring it. For one thread.
 */
public final class RangeCountCollector implements HitCollector {
    private final double radius;
    private final @Nullable Consumer<String> ids;

    private long count;

    /** Each member goes to {@code ids}, unless that is null. */
    public RangeCountCollector(double radius, @Nullable Consumer<String> ids) {
        this.radius = radius;
        this.ids = ids;
    }

    public long count() {
        return count;
    }

    @Override
    public double radius() {
        return radius;
    }

    @Override
    public void collect(String id, double distance) {
        count++;
        if (ids != null) {
            ids.accept(id);
        }
    }

    /** Takes slot 64·block + i for each bit i. */
    void include(Segment segment, int block, long slots) {
        count += Long.bitCount(slots);
        for (; ids != null && slots != 0; slots &= slots - 1) {
            ids.accept(segment.id(block * BlockKernels.BLOCK + Long.numberOfTrailingZeros(slots)));
        }
    }
}
