package io.almagest.index.space;

import io.almagest.index.memory.Workspace;
import java.util.function.IntUnaryOperator;

/** Stored points in some order, each a slot of some store: the input of a merge. */
public interface PointSequence {

    /** How many points {@link #prefetchAhead} prefetches at a time. */
    int PREFETCHED = 16;

    int size();

    PointStore store(int position);

    int slot(int position);

    default Point decode(Space space, int position) {
        return space.decodeOnce(store(position), slot(position));
    }

    /** Call it at each position of a pass. Now and then it prefetches the next points, so that their cache misses overlap. */
    default void prefetchAhead(int position, Workspace workspace) {
        if (position % PREFETCHED == 0) {
            int seen = 0;
            for (int next = position; next < Math.min(position + PREFETCHED, size()); next++) {
                seen |= store(next).prefetch(slot(next), 0);
            }
            workspace.consumePrefetch(seen);
        }
    }

    /** The points at the positions that {@code chosen} gives for 0 up to {@code count}. */
    default PointSequence select(int count, IntUnaryOperator chosen) {
        PointSequence all = this;
        return new PointSequence() {
            @Override
            public int size() {
                return count;
            }

            @Override
            public PointStore store(int position) {
                return all.store(chosen.applyAsInt(position));
            }

            @Override
            public int slot(int position) {
                return all.slot(chosen.applyAsInt(position));
            }
        };
    }
}
