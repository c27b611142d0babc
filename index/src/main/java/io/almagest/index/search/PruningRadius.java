package io.almagest.index.search;

import io.almagest.index.pivot.PivotTable;
import io.almagest.index.space.Point;
import io.almagest.index.space.Rounding;
import io.almagest.index.space.Space;

/** A collector's current radius, converted to the ideal distance that bounds are compared with. For one thread. */
final class PruningRadius {
    private final Space space;
    private final HitCollector collector;
    private final Rounding rounding;
    private double lastRadius = Double.NaN;
    private double converted;

    PruningRadius(Space space, Point query, SegmentSearch[] segments, HitCollector collector) {
        double objectError = 0;
        for (SegmentSearch segment : segments) {
            PivotTable table = segment.candidates.segment().table();
            objectError = Math.max(objectError, table == null ? 0 : table.objectError());
        }
        this.space = space;
        this.collector = collector;
        this.rounding = Rounding.between(space, query, objectError);
    }

    /** The greatest ideal distance of any object whose reference distance is within the collector's radius. */
    double outer() {
        double radius = collector.radius();
        if (radius != lastRadius) {
            lastRadius = radius;
            converted = rounding.upper(space.toIdealScale(radius));
        }
        return converted;
    }

    /** An ideal distance within which every object's reference distance is within the collector's radius. */
    double inner() {
        return rounding.lower(space.toIdealScale(collector.radius()));
    }
}
