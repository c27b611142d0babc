package io.almagest.index.bound;

import io.almagest.index.space.Geometry;
import java.util.Locale;

/** The ways to rule out objects. The choice changes the work and never the answer. */
public enum Bound {
    /** The stages that pay. */
    AUTO,
    /** A scan. */
    NONE,
    /** The triangle inequality on every pivot. */
    TRIANGLE,
    /** Ptolemy's inequality on consecutive pivots. */
    PTOLEMAIC_PARTIAL,
    /** Ptolemy's inequality on pairs of pivots near the query and the object. */
    PTOLEMAIC,
    /** {@link #PTOLEMAIC}, then {@link #TRIANGLE}. */
    COMBINED;

    /** The name that users know it by. */
    public String label() {
        return name().toLowerCase(Locale.ROOT).replace('_', '-');
    }

    public boolean isExactIn(Geometry geometry) {
        return switch (this) {
            case AUTO, NONE -> true;
            case TRIANGLE -> geometry.isMetric();
            case PTOLEMAIC_PARTIAL, PTOLEMAIC -> geometry.isPtolemaic();
            case COMBINED -> geometry.isMetric() && geometry.isPtolemaic();
        };
    }
}
