package io.almagest.index.space;

/** Measures from one query to stored points, without allocating. For one thread. */
public interface Probe {
    /** Returns the reference distance if that is at most {@code radius}, and otherwise any greater number. */
    double distance(int slot, double radius);

    /**
     * Takes a cheap look at slot {@code first} + i for each bit i, and clears the bits of those that are surely
     * beyond the radius.
     */
    default long shortlist(int first, long slots, double radius) {
        return slots;
    }

    /** Roughly what it costs to rule out one point, in nanoseconds. It steers effort and never changes an answer. */
    double cost();
}
