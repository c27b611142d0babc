package io.almagest.index.bound;

import io.almagest.index.space.Geometry;
import java.util.Locale;

/** The lower bounds that a search can prune by. The choice changes the work and never the answer. */
public enum Bound {
    /** The strongest bound that the geometry allows, for as long as it saves time. */
    AUTO,
    /** A scan. */
    NONE,
    /** The triangle inequality on every pivot. */
    TRIANGLE,
    /** Ptolemy's inequality on consecutive pivots. */
    PTOLEMAIC_PARTIAL,
    /** Ptolemy's inequality on pairs of pivots near the query and the object. */
    PTOLEMAIC,
    /** {@link #PTOLEMAIC} and {@link #TRIANGLE}, the stronger first. */
    COMBINED,
    /** The distance between the apexes of two simplexes on the pivots. */
    SIMPLEX;

    /** The name that users know it by. */
    public String label() {
        return name().toLowerCase(Locale.ROOT).replace('_', '-');
    }

    /** The square root of any metric is Ptolemaic, so the Ptolemaic bounds can be had in every space. */
    public boolean isExactIn(Geometry geometry) {
        return switch (this) {
            case AUTO, NONE, PTOLEMAIC_PARTIAL, PTOLEMAIC -> true;
            case TRIANGLE, COMBINED -> geometry.isMetric();
            case SIMPLEX -> geometry == Geometry.HILBERT;
        };
    }
}
