package io.almagest.index.space;

/** A value that one {@link Space} has checked and prepared. Immutable. */
public interface Point {
    /** This point's share of the absolute error of any distance to it; see {@link Space}. */
    default double absoluteError() {
        return 0;
    }

    /** Likewise for an index distance, where that is less. */
    default double indexError() {
        return absoluteError();
    }
}
