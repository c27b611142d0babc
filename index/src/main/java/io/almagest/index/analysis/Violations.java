package io.almagest.index.analysis;

import io.almagest.index.space.Point;
import io.almagest.index.space.Rounding;
import io.almagest.index.space.Space;
import java.util.List;

/** The triangle and Ptolemy's inequality as tests on computed distances. Rounding alone never causes a violation. */
final class Violations {
    private Violations() {}

    /** Whether xz ≤ xy + yz fails. */
    static boolean ofTriangle(double xz, double xy, double yz, Rounding rounding) {
        return rounding.lower(xz) > rounding.upper(xy) + rounding.upper(yz);
    }

    /** Whether xv·yu ≤ xy·uv + xu·yv fails. */
    static boolean ofPtolemy(double xv, double yu, double xy, double uv, double xu, double yv, Rounding rounding) {
        return rounding.lower(xv) * rounding.lower(yu)
                > rounding.upper(xy) * rounding.upper(uv) + rounding.upper(xu) * rounding.upper(yv);
    }

    static Rounding roundingOf(Space space, List<Point> points) {
        return new Rounding(
                space.relativeError(points.get(0)),
                2 * points.stream().mapToDouble(Point::absoluteError).max().orElseThrow());
    }
}
