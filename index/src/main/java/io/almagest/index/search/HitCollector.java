package io.almagest.index.search;

import org.jspecify.annotations.Nullable;

/** Receives what a search finds. It is called from the searching thread, and may throw to end the search. */
public interface HitCollector {
    /** The greatest distance that still matters, inclusive. It may shrink, and never grows. */
    double radius();

    /** How many hits it takes before the radius shrinks, or 0 if it never does. */
    default int k() {
        return 0;
    }

    /** The tie-break: an object at exactly the radius matters only if its id sorts before this UTF-8. Null if any id does. */
    default byte @Nullable [] lastId() {
        return null;
    }

    /** Whether a kNN's hits are wanted as they are found, as for a radius that other nodes share. Otherwise they may come last. */
    default boolean wantsHitsEarly() {
        return false;
    }

    /** Takes an object that was within the radius when it was measured. The radius may have shrunk since. */
    void collect(String id, double distance);
}
