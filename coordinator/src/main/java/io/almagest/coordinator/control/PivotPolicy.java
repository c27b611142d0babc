package io.almagest.coordinator.control;

import io.almagest.index.pivot.PivotSelection;
import io.almagest.stored.v1.CollectionRecord;

/** Decides when a collection needs pivots, and how many. A pure function of its record and its size. */
final class PivotPolicy {
    /** Below this, a scan costs about as much as the distances to the pivots and the search around them. */
    private static final long LEAST_OBJECTS = 2000;

    /** Each renewal indexes everything again, so unasked it happens only as the size multiplies. */
    private static final int OUTGROWN = 4;

    private static final double RECENT = 1.25;

    /** The most floats that a sample may hold, since a coordinator keeps it in memory. */
    private static final int SAMPLE_FLOATS = 8 << 20;

    private PivotPolicy() {}

    static boolean isOutgrown(CollectionRecord collection, long objects) {
        return objects
                >= Math.max(LEAST_OBJECTS, OUTGROWN * collection.getPivots().getObjectsWhenChosen());
    }

    static boolean isRecent(CollectionRecord collection, long objects) {
        return objects <= RECENT * collection.getPivots().getObjectsWhenChosen();
    }

    static int count(CollectionRecord collection) {
        return collection.getRequestedPivots() != 0
                ? collection.getRequestedPivots()
                : PivotSelection.defaultCount(collection.getDimension());
    }

    static int sampleSize(CollectionRecord collection) {
        int affordable = SAMPLE_FLOATS / Math.max(1, collection.getDimension());
        return Math.max(count(collection), Math.min(affordable, PivotSelection.sampleSize(count(collection))));
    }
}
