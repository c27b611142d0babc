package io.almagest.index.space;

/**
 * Points of one space, packed for searching. One thread appends; others may read the slots that were filled before
 * the store was published to them.
 */
public interface PointStore {
    /** Fills the next slot. */
    void add(Point point);

    /** Fills the next slot from a store of the same space. */
    void addFrom(PointStore source, int slot);

    /** Says that no more points will come, before the store is shared. It may then prepare faster filters. */
    default void seal() {}

    /** Rebuilds the point in a slot. This may allocate, so a search uses a {@link Probe}. */
    Point get(int slot);

    /** The greatest {@link Point#absoluteError} here. */
    double absoluteError();

    /** The memory that an average point takes. */
    long bytesPerPoint();

    /** Roughly what one distance costs, in nanoseconds. It steers effort and never changes an answer. */
    double distanceCost();

    /** Prepares to measure from one query. */
    Probe probe(Point query);

    /** Measures from one query to stored points, without allocating. For one thread. */
    interface Probe {
        /** Returns the reference distance if that is at most {@code radius}, and otherwise any greater number. */
        double distance(int slot, double radius);

        /** Announces that slot {@code first} + i will be measured for each bit i, so that memory is read at once. */
        default void expect(int first, long slots) {}
    }
}
