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

    /** The UTF-8 of an id that an object at exactly the radius must precede to matter, or null if any does. */
    default byte @Nullable [] lastId() {
        return null;
    }

    /** Takes an object that was within the radius a moment ago. */
    void collect(String id, double distance);

    /** Called before each block: the place to send hits on, or to notice a cancellation. */
    default void checkpoint() {}
}
