package io.almagest.index.space;

/** The inequalities that a space's ideal distance obeys, which decide the bounds that are exact in it. */
public enum Geometry {
    /** The triangle inequality. */
    METRIC,
    /** Ptolemy's inequality. */
    PTOLEMAIC,
    /** Both inequalities. */
    PTOLEMAIC_METRIC,
    /** The points lie in an inner product space, so both inequalities hold, and more. */
    HILBERT;

    public boolean isMetric() {
        return this != PTOLEMAIC;
    }

    public boolean isPtolemaic() {
        return this != METRIC;
    }
}
