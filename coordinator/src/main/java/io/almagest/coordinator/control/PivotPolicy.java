package io.almagest.coordinator.control;

import io.almagest.stored.v1.CollectionRecord;

/** Decides when a collection needs pivots. A pure function of its record and its size. */
final class PivotPolicy {
    /** Below this size, a scan costs about as much as the query-to-pivot distances and the indexed search. */
    private static final long MIN_OBJECTS = 2000;

    /** A renewal reindexes everything, so an automatic one waits until the collection has grown by this factor. */
    private static final int OUTGROWN_FACTOR = 4;

    private static final double RECENT_FACTOR = 1.25;

    private PivotPolicy() {}

    static boolean isOutgrown(CollectionRecord collection, long objects) {
        return collection.getIndexFault().isEmpty()
                && objects
                        >= Math.max(
                                MIN_OBJECTS,
                                OUTGROWN_FACTOR * collection.getPivots().getObjectsWhenChosen());
    }

    static boolean isRecent(CollectionRecord collection, long objects) {
        return collection.getIndexFault().isEmpty()
                && objects <= RECENT_FACTOR * collection.getPivots().getObjectsWhenChosen();
    }
}
