package io.almagest.index.pivot;

import io.almagest.index.memory.Int32Slice;

/**
 * Which of a merge's objects the slots of one table hold.
 *
 * @param objects the merge's new order, as the positions at which its objects were added
 * @param from where the table's slots start in that order
 * @param usual how many slots come before the outliers; at least one
 */
record SlotOrder(Int32Slice objects, int from, int size, int usual) {

    int object(int slot) {
        return objects.getInt(from + slot);
    }

    /** The same, but the slots that fill up the last block repeat the last object. */
    int paddedObject(int slot) {
        return object(Math.min(slot, size - 1));
    }

    int blocks() {
        return PivotTable.blocksOf(size);
    }
}
