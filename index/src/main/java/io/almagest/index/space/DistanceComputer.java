package io.almagest.index.space;

/** Measures from one query to stored points, without allocating. For one thread. */
public interface DistanceComputer {
    /** Returns the reference distance if that is at most {@code radius}, and otherwise any greater number. */
    double distance(int slot, double radius);

    /**
     * Takes a cheap look at slot {@code first} + i of a block for each bit i, and clears the bits of those that are surely
     * beyond the radius.
     */
    default long shortlist(int first, long slots, double radius) {
        return slots;
    }

    /** Starts a point on its way from memory, since it will soon be measured. */
    default void prefetch(int slot) {}

    /** Of those that the last {@link #shortlist} kept, the ones that are surely no nearer than its radius. */
    default long atBestTied(long slots, double radius) {
        return 0;
    }

    /** Roughly what it costs to rule out one point, in nanoseconds. It steers effort and never changes an answer. */
    double cost();
}
