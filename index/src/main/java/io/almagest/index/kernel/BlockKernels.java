package io.almagest.index.kernel;

/**
 * The loops that bound 64 objects, or 64 blocks, at once. Bounds and limits are never negative or NaN. As with {@link
 * Kernels}, callers allow for any order of rounding. Safe for any thread.
 */
public interface BlockKernels {
    /** The number of objects that are bounded together: one {@code long} of a bitmap. */
    int BLOCK = 64;

    /** The kernels of this JVM, chosen once. */
    BlockKernels BEST = KernelChoice.SIMD ? new SimdBlockKernels() : new ScalarBlockKernels();

    /** Raises each bound to the greatest of the tests {@code from} up to {@code to}. A table has a column a pivot. */
    void raiseBounds(LinearTests tests, int from, int to, float[] plusTable, float[] minusTable, float[] bounds);

    /** A bit for each bound that does not exceed {@code limit}. */
    long atMost(float[] bounds, float limit);

    /** Counts those bits, more quickly. */
    int countAtMost(float[] bounds, float limit);

    /** The squared distance from the query to each box. Each coordinate has a column of lows and then one of highs. */
    void squaredBoxDistances(float[] query, int columns, float[] boxes, float[] squares);

    /**
     * Adds to {@code sums} the squared differences from the query in all columns of a {@link Layer} but the last, and
     * sets {@code squares} to that plus the last's. Returns how many squares do not exceed {@code limit}.
     */
    int addSquares(float[] query, int offset, int columns, int[] layer, float[] sums, float[] squares, float limit);

    /** Turns a layer into plain columns, which pays if many queries will read it. */
    void unpack(int[] layer, int columns, float[] unpacked);

    /** As above, for a layer that has been unpacked. */
    int addSquares(
            float[] query, int offset, int columns, float[] unpacked, float[] sums, float[] squares, float limit);
}
