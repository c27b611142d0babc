package io.almagest.index.space;

import java.util.List;
import java.util.Optional;

/** Computes distances from one query to the points of one {@link PointStore}, without allocating. For one thread. */
public interface DistanceComputer {
    /** Returns the reference distance if that is at most {@code radius}, and otherwise any greater number. */
    double distance(int slot, double radius);

    /**
     * Pre-filters a block by the store's sketch: clears the bits of the slots that are certainly beyond the radius. Bit
     * i stands for slot {@code first} + i.
     */
    default long shortlist(int first, long slots, double radius) {
        return slots;
    }

    /** A way to estimate the same distances, if the store has one. */
    default Optional<DistanceEstimator> estimator() {
        return Optional.empty();
    }

    /** A way to shortlist blocks for all these computers at once, if the space has one. They share this one's store. */
    default Optional<SharedShortlist> sharedShortlist(List<DistanceComputer> computers) {
        return Optional.empty();
    }

    /** Prefetches a point whose distance will soon be computed. */
    default void prefetch(int slot) {}

    /** Prefetches the points in the first {@code count} slots, which lie far apart. */
    default void prefetch(int[] slots, int count) {
        for (int i = 0; i < count; i++) {
            prefetch(slots[i]);
        }
    }

    /**
     * Of the slots that the last {@link #shortlist} kept, returns those whose distance is certainly at least the
     * radius, and which therefore can at best tie.
     */
    default long noCloserThan(long slots, double radius) {
        return 0;
    }

    /**
     * Roughly what it costs to reject one point, in nanoseconds. The cost guides planning and never changes an answer.
     */
    double cost();
}
