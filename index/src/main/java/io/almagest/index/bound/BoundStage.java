package io.almagest.index.bound;

/** One bound on pivot distances, for one query and one table. It raises 64 bounds at a time, in the table's units. */
interface BoundStage {
    /** What one test costs for a whole block, in nanoseconds. */
    double TEST_COST = 10;

    /** More tests pay until they have cost this share of the survivors' distances. */
    double PAYING_SHARE = 0.2;

    /** Bounds each block of a group by its shells. */
    void boundBlocks(int group, float[] bounds);

    /**
     * Bounds each object of a block, and may stop once none is within the radius.
     *
     * @param survivors how many bounds are within the radius now
     * @return how many are afterwards
     */
    int boundObjects(int block, float radius, float[] bounds, int survivors);

    /** How many tests a survivor is worth, if its distance costs this much. */
    static double testsThatPay(double distanceCost) {
        return PAYING_SHARE * distanceCost / TEST_COST;
    }
}
