package io.almagest.index.space;

/** Encloses reference distances between two close bounds, at a fraction of their cost. For one thread. */
public interface DistanceEstimator {
    /**
     * Sets {@link #lower} and {@link #upper} for a slot, or returns false if they would be too far apart to be of use. Beyond the
     * radius, both may be infinite.
     */
    boolean estimate(int slot, double radius);

    double lower();

    double upper();

    /** Prefetches what {@link #exactDistance} reads, for the first {@code count} slots. */
    void prefetchExact(int[] slots, int count);

    /** The reference distance, with no cheaper test first. */
    double exactDistance(int slot);
}
