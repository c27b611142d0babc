package io.almagest.index.bound;

import static java.util.Objects.requireNonNull;

import io.almagest.index.pivot.PivotSet;
import io.almagest.index.pivot.PivotTable;
import io.almagest.index.pivot.SimplexBasis;
import io.almagest.index.pivot.SimplexTable;
import io.almagest.index.space.Point;
import io.almagest.index.space.Rounding;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/** One query's distances to a set of pivots, and what each bound derives from them when first asked. For one thread. */
public final class QueryPivots {
    private final PivotSet pivots;
    private final double[] distances;
    private final Rounding rounding;
    private int @Nullable [] nearest;
    private SimplexBasis.@Nullable Apex apex;

    public QueryPivots(PivotSet pivots, Point query, double[] distances) {
        if (distances.length != pivots.size()) {
            throw new IllegalArgumentException(distances.length + " distances for " + pivots.size() + " pivots");
        }
        this.pivots = pivots;
        this.distances = distances;
        this.rounding = pivots.roundingFrom(query);
    }

    /** ⌊qp⌋. */
    double lower(int p) {
        return rounding.lower(distances[p]);
    }

    /** ⌈qp⌉. */
    double upper(int p) {
        return rounding.upper(distances[p]);
    }

    /** Every pivot, the nearest first. */
    int[] nearest() {
        if (nearest == null) {
            nearest = PivotTable.ascending(inUnitsOf(
                    Math.max(Double.MIN_NORMAL, Arrays.stream(distances).max().orElseThrow())));
        }
        return nearest;
    }

    float[] inUnitsOf(double unit) {
        float[] scaled = new float[distances.length];
        for (int p = 0; p < scaled.length; p++) {
            scaled[p] = (float) (distances[p] / unit);
        }
        return scaled;
    }

    /** The query's apex, with its coordinates arranged in the simplex table's layers. */
    SimplexBasis.Apex apex() {
        if (apex == null) {
            SimplexBasis.Apex placed = requireNonNull(pivots.basis()).place(distances, rounding);
            apex = new SimplexBasis.Apex(SimplexTable.inLayers(placed.coordinates()), placed.error());
        }
        return apex;
    }
}
