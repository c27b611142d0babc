package io.almagest.index.segment;

import io.almagest.index.memory.Int32Slice;
import io.almagest.index.memory.Workspace;
import io.almagest.index.space.PointSequence;
import io.almagest.index.space.PointStore;
import java.util.List;
import java.util.function.IntUnaryOperator;

/** The live objects of several segments, in some order. Immutable. */
final class MergeInput implements PointSequence {
    private final Segment[] segments;

    /** For each object, the number of its segment and then its slot. */
    private final Int32Slice places;

    private MergeInput(Segment[] segments, Int32Slice places) {
        this.segments = segments;
        this.places = places;
    }

    static MergeInput of(List<Segment> segments, Workspace workspace) {
        Int32Slice places = workspace.allocate(
                2 * segments.stream().mapToLong(Segment::liveCount).sum());
        for (int number = 0, at = 0; number < segments.size(); number++) {
            Segment segment = segments.get(number);
            for (int slot = 0; slot < segment.slots(); slot++) {
                if (segment.isLive(slot)) {
                    places.putInt(at++, number);
                    places.putInt(at++, slot);
                }
            }
        }
        return new MergeInput(segments.toArray(Segment[]::new), places);
    }

    /** Like {@link #select}, but it copies the places, so that each later pass reads them in order. */
    MergeInput reordered(int count, IntUnaryOperator chosen, Workspace workspace) {
        Int32Slice reordered = workspace.allocate(2L * count);
        for (int position = 0; position < count; position++) {
            reordered.putLong(2 * position, places.getLong(2 * chosen.applyAsInt(position)));
        }
        return new MergeInput(segments, reordered);
    }

    @Override
    public int size() {
        return places.count() / 2;
    }

    Segment segment(int position) {
        return segments[places.getInt(2 * position)];
    }

    /** For a pass over the ids in order. It is a checkpoint, and prefetches as {@link #prefetchAhead} does. */
    String id(int position, Workspace workspace) {
        if (position % PREFETCHED == 0) {
            workspace.checkpoint();
            for (int next = position; next < Math.min(position + PREFETCHED, size()); next++) {
                workspace.consumePrefetch(segment(next).prefetchId(slot(next)));
            }
        }
        return segment(position).id(slot(position));
    }

    @Override
    public PointStore store(int position) {
        return segment(position).points();
    }

    @Override
    public int slot(int position) {
        return places.getInt(2 * position + 1);
    }
}
