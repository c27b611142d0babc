package io.almagest.coordinator.control;

import io.almagest.stored.v1.CollectionRecord;

/** Decides when a collection needs pivots. A pure function of its record and its size. */
final class PivotPolicy {
    /** Below this, a scan costs about as much as the distances to the pivots and the search around them. */
    private static final long LEAST_OBJECTS = 2000;

    /** Each renewal indexes everything again, so unasked it happens only as the size multiplies. */
    private static final int OUTGROWN = 4;

    private static final double RECENT = 1.25;

    private PivotPolicy() {}

    static boolean isOutgrown(CollectionRecord collection, long objects) {
        return collection.getIndexFault().isEmpty()
                && objects
                        >= Math.max(
                                LEAST_OBJECTS, OUTGROWN * collection.getPivots().getObjectsWhenChosen());
    }

    static boolean isRecent(CollectionRecord collection, long objects) {
        return collection.getIndexFault().isEmpty()
                && objects <= RECENT * collection.getPivots().getObjectsWhenChosen();
    }
}
