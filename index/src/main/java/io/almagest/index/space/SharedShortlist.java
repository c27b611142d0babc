package io.almagest.index.space;

/** Does for several queries at once, on one store, what {@link DistanceComputer#shortlist} does for one. For one thread. */
public interface SharedShortlist {
    /** Clears from each query's slots some that are certainly beyond its radius. Bit i stands for slot {@code first} + i. */
    void shortlist(int first, long[] slots, double[] radii);

    /** Roughly what that costs, in nanoseconds, however many slots are set. */
    double cost();
}
