package io.almagest.index.space;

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

    /** Prefetches a point whose distance will soon be computed. */
    default void prefetch(int slot) {}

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
