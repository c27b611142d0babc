package io.almagest.index.kernel;

/**
 * The loops that bound 64 objects, or 64 blocks, at once. Limits are never negative, and nothing is NaN. As with {@link
 * Kernels}, callers allow for any order of rounding. Safe for any thread.
 */
public interface BlockKernels {
    /** The number of objects that are bounded together: one {@code long} of a bitmap. */
    int BLOCK = 64;

    /** The kernels of this JVM, chosen once. */
    BlockKernels INSTANCE = KernelChoice.isSimd() ? new SimdBlockKernels() : new ScalarBlockKernels();

    /**
     * Raises each of the 64 bounds to the greatest of {@code tests} from index {@code from} up to {@code to},
     * exclusive. Each table has a column of 64 distances for each pivot.
     */
    void raiseBounds(LinearBounds tests, int from, int to, float[] plusTable, float[] minusTable, float[] bounds);

    /** Decodes a column of {@link Int16Columns} into 64 floats, from this offset on. */
    void widen(int[] packed, float[] into, int offset);

    /** A bit for each bound that does not exceed {@code limit}. */
    long atMost(float[] bounds, float limit);

    /** Counts the bounds that do not exceed {@code limit}, faster than a bit count of {@link #atMost}. */
    int countAtMost(float[] bounds, float limit);

    /**
     * Sets {@code squares} to the squared distance from the query to each of 64 bounding boxes. For each coordinate,
     * {@code boxes} has a column of minima and then one of maxima.
     */
    void squaredBoxDistances(float[] query, int columns, float[] boxes, float[] squares);

    /**
     * Adds the {@link QuantizedBlock} at {@code start} to the running squared distances from the query. Sets {@code sums} to
     * {@code before} plus the squared distance over the layer's coordinates, or a little less, and {@code squares} to
     * that sum plus the squared difference of the residuals. Returns whether any square is within the limit. Unlike the
     * other kernels, this one may give a slightly negative result.
     *
     * @param centred scratch space for {@link QuantizedBlock#MAX_COLUMNS} floats
     */
    boolean addSquares(
            float[] query,
            int offset,
            int columns,
            KernelInput table,
            int start,
            float[] centred,
            float[] before,
            float[] sums,
            float[] squares,
            float limit);

    /**
     * A bit for each text of a block whose {@link CharacterBags bag distance} from the query is at most {@code edits}.
     */
    long withinBagDistance(int[] query, int[] bags, int edits);
}
