package io.almagest.index.bound;

import io.almagest.index.pivot.PivotSet;
import io.almagest.index.pivot.PivotTable;
import io.almagest.index.space.Point;
import io.almagest.index.space.Rounding;

/** What is known of one query's distance to each pivot of a set. Immutable. */
public final class QueryPivots {
    final double[] lower;
    final double[] upper;
    final short[] nearest;

    public QueryPivots(PivotSet pivots, Point query, double[] distances) {
        if (distances.length != pivots.size()) {
            throw new IllegalArgumentException(distances.length + " distances for " + pivots.size() + " pivots");
        }
        Rounding rounding = pivots.roundingFrom(query);
        this.lower = new double[distances.length];
        this.upper = new double[distances.length];
        double largest = Double.MIN_NORMAL;
        for (int p = 0; p < distances.length; p++) {
            lower[p] = rounding.lower(distances[p]);
            upper[p] = rounding.upper(distances[p]);
            largest = Math.max(largest, upper[p]);
        }
        this.nearest = PivotTable.ascending(inUnitsOf(largest));
    }

    float[] inUnitsOf(double unit) {
        float[] scaled = new float[upper.length];
        for (int p = 0; p < scaled.length; p++) {
            scaled[p] = (float) (upper[p] / unit);
        }
        return scaled;
    }
}
