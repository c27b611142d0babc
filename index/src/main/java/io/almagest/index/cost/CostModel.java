package io.almagest.index.cost;

import io.almagest.index.kernel.BitSlicedCounters;
import io.almagest.index.kernel.BlockKernels;

/**
 * What the steps of a search cost, in nanoseconds on one core, and the choices that follow from that. A space states
 * the cost of its own distance in the same unit. The figures are rough: they steer effort and never change an answer.
 */
public final class CostModel {
    /** Bounding a whole block by its box or its shells. */
    private static final double BLOCK_BOUND = 6;

    /** Bounding the 64 objects of a typical block. */
    private static final double OBJECT_BOUNDS = 200;

    /** Visiting a block in best-first order, where it is rarely in the cache. */
    private static final double ORDERED_VISIT = 400;

    /** One triangle or Ptolemaic test on the 64 objects of a block. */
    public static final double LINEAR_TEST = 10;

    /** Fetching the distances from the 64 objects of a block to one pivot. */
    public static final double PIVOT_COLUMN = 40;

    /** The first layer of the simplex table for the 64 objects of a block, and each later one. */
    private static final double FIRST_LAYER = 120;

    private static final double LATER_LAYER = 160;

    /** Fetching an object from memory when several are prefetched together. */
    private static final double BATCHED_FETCH = 30;

    /** Fetching the one survivor of a block from memory. */
    private static final double LONE_FETCH = 50;

    /** Queueing a survivor in a heap, and fetching it from memory when its turn comes. */
    public static final double DEFERRED_SURVIVOR = 200;

    /** One simplex coordinate of one object, in a sweep. */
    public static final double SIMPLEX_COORDINATE = 1.2 / 16;

    /** The same in the 4-bit pre-filter. */
    public static final double INT4_COORDINATE = 1.5 / 64;

    /** The triangle test of one object on one pivot, in a sweep. */
    public static final double TRIANGLE_PIVOT = 5.0 / 16;

    /** Counting one token of a query in a chunk of an inverted index. */
    public static final double TOKEN_IN_CHUNK = 40;

    /** Reading one object's overlaps out of their counters, and bounding it by them. */
    public static final double OVERLAP_BOUND = 25;

    /** Searching a k-d tree, for each point that is nearer than the last hit. */
    public static final double TREE_NEIGHBOUR = 30;

    /** Finding a bucket of a hash table, and fetching its first slot. */
    public static final double HASH_PROBE = 40;

    /** Rejecting a vector of about 90 dimensions. From here on, fetching a vector costs more than all else about it. */
    public static final double LONG_VECTOR = 50;

    /** From this cost of a distance on, a round trip between nodes to agree on a radius saves more than it takes. */
    public static final double EXPENSIVE_DISTANCE = 2000;

    /** Linear tests go on until they have cost this share of the survivors' distances. */
    private static final double TEST_BUDGET = 0.2;

    private CostModel() {}

    /** How many linear tests of a block each of its survivors is worth. */
    public static double testsPerSurvivor(double distanceCost) {
        return TEST_BUDGET * distanceCost / LINEAR_TEST;
    }

    /** How many blocks a kNN search visits before it measures its first k survivors: as many as take a quarter of the time of k distances. */
    public static long blocksBeforeFirstRadius(int k, double distanceCost) {
        return Math.max(1, Math.round(k * distanceCost / (4 * ORDERED_VISIT)));
    }

    /** Whether measuring a few scattered objects is cheaper than bounding the blocks that hold them. */
    public static boolean scanBeatsBlockBounds(int objects, int blocks, double distanceCost) {
        return scattered(objects, distanceCost) < blocks * BLOCK_BOUND;
    }

    /** Whether measuring a few scattered objects is cheaper than bounding every object of their blocks. */
    public static boolean scanBeatsObjectBounds(int objects, int blocks, double distanceCost) {
        return scattered(objects, distanceCost) < blocks * OBJECT_BOUNDS;
    }

    /** Whether a scan should fetch its objects one by one, and not go through their blocks. */
    public static boolean fetchingBeatsBlockScan(int objects, int blocks, double distanceCost) {
        return scattered(objects, distanceCost) < blocks * 2 * OBJECT_BOUNDS;
    }

    /** Whether a distance of this cost mostly waits for its object to be fetched. */
    private static boolean isBoundByMemory(double distanceCost) {
        return distanceCost >= LONG_VECTOR && isCheap(distanceCost);
    }

    /** Whether a distance of this cost is quicker to compute than to put off for a shorter radius. */
    public static boolean isCheap(double distanceCost) {
        return distanceCost < 2 * DEFERRED_SURVIVOR;
    }

    /** Measuring objects that lie far apart, several of which are fetched at once. */
    public static double scattered(int objects, double distanceCost) {
        return objects * (distanceCost + BATCHED_FETCH);
    }

    /** Counting so many tokens for every object of an inverted index. */
    public static double overlapNanos(int objects, double tokens) {
        return Math.ceil((double) objects / BitSlicedCounters.COUNT) * tokens * TOKEN_IN_CHUNK;
    }

    /** Multiplying the vectors of a block, fetched from memory, by those of so many queries. */
    public static double productNanos(int queries, int dimension) {
        return dimension * (20 + 0.65 * queries);
    }

    /** The 16-bit pre-filter of one block whose apexes have this many coordinates. */
    public static double int16PrefilterNanos(int dimension) {
        return 24 + 3.0 * dimension;
    }

    /** The same for the 4-bit pre-filter. */
    public static double int4PrefilterNanos(int dimension) {
        return 30 + BlockKernels.BLOCK * INT4_COORDINATE * dimension;
    }

    /** Bounding the objects of a block by its first layers. */
    public static double simplexLayersNanos(double layers) {
        return FIRST_LAYER + (layers - 1) * LATER_LAYER;
    }

    /** Up to how many survivors of the pre-filter are cheaper to measure than to bound by all of a block's layers. */
    public static int survivorsWorthMeasuring(int layers, double distanceCost) {
        return (int)
                (isBoundByMemory(distanceCost)
                        ? simplexLayersNanos(layers) / distanceCost
                        : simplexLayersNanos(layers) / (3 * (distanceCost + LONE_FETCH)));
    }

    /** What a query pays for its pivots: a distance to each, and the projection of those onto the simplex. */
    public static double queryPivotNanos(int pivots, double distanceCost) {
        return pivots * (distanceCost + pivots / 8.0);
    }
}
