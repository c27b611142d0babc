package io.almagest.index.ball;

import io.almagest.index.memory.Int32Slice;
import io.almagest.index.memory.SectionAllocator;
import io.almagest.index.space.PointSequence;
import io.almagest.index.space.PointStore;
import io.almagest.index.space.Space;
import java.util.Iterator;
import java.util.List;

/**
 * A covering ball for each cluster of a segment. The clusters are consecutive ranges of slots from slot 0 on, and the slots after the
 * last are in no ball. Immutable.
 */
public final class BallTable {
    private final Int32Slice ends;
    private final Int32Slice radii;
    private final PointStore centres;

    /** Takes the sections that {@link #write} allocated. */
    public BallTable(Iterator<Int32Slice> sections) {
        this.ends = sections.next();
        this.radii = sections.next();
        this.centres = PointStore.read(sections);
    }

    /**
     * Writes the balls of a segment that takes the merge's objects from {@code from} up to {@code to}, or nothing if it has none.
     *
     * @param points the merge's objects as they were given
     */
    public static void write(
            Space space, List<Cluster> all, PointSequence points, int from, int to, SectionAllocator allocator) {
        List<Cluster> clusters = all.stream()
                .filter(cluster -> cluster.from() < to && cluster.to() > from)
                .toList();
        if (clusters.isEmpty()) {
            return;
        }
        Int32Slice ends = allocator.allocate(clusters.size());
        Int32Slice radii = allocator.allocate(2L * clusters.size());
        for (int ball = 0; ball < clusters.size(); ball++) {
            ends.putInt(ball, Math.min(to, clusters.get(ball).to()) - from);
            radii.putDouble(2 * ball, clusters.get(ball).radius());
        }
        PointSequence centres =
                points.select(clusters.size(), ball -> clusters.get(ball).centre());
        space.sketch(PointStore.write(centres, allocator), allocator);
    }

    public int size() {
        return ends.count();
    }

    public int start(int ball) {
        return ball == 0 ? 0 : end(ball - 1);
    }

    /** The slot that follows a ball's last. */
    public int end(int ball) {
        return ends.getInt(ball);
    }

    /** The ball that holds a slot, or {@link #size} if none does. */
    public int ballOf(int slot) {
        return ends.firstAtLeast(0, size(), slot + 1);
    }

    /** No less than the ideal distance from a ball's centre to any of its objects. */
    public double radius(int ball) {
        return radii.getDouble(2 * ball);
    }

    /** A copy of each ball's centre, so that a query reads them as one stream. */
    public PointStore centres() {
        return centres;
    }
}
