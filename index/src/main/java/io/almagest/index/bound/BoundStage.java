package io.almagest.index.bound;

/** One bound on pivot distances, for one query and one table. It raises 64 bounds at a time, in the table's units. */
interface BoundStage {

    /** Bounds each block of a group by its shells. */
    void boundBlocks(int group, float[] bounds);

    /**
     * Bounds each object of a block, and may stop once none is within the radius.
     *
     * @param survivors how many bounds are within the radius now
     * @return how many are afterwards
     */
    int boundObjects(int block, float radius, float[] bounds, int survivors);
}
