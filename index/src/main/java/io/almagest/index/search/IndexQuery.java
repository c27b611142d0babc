package io.almagest.index.search;

import io.almagest.index.bound.PruningOptions;
import io.almagest.index.space.Point;

/**
 * A query as the index takes it.
 *
 * @param pivotDistances from the point to the pivots of {@code pivotEpoch}, or empty. The search computes the distances to
 *     any other pivots that a segment was indexed under.
 */
@SuppressWarnings("ArrayRecordComponent")
public record IndexQuery(Point point, PruningOptions pruning, long pivotEpoch, double[] pivotDistances) {
    private static final double[] UNKNOWN = {};

    public IndexQuery(Point point, PruningOptions pruning) {
        this(point, pruning, 0, UNKNOWN);
    }
}
