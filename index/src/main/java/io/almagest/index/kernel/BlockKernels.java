package io.almagest.index.kernel;

/**
 * The loops that bound 64 objects, or 64 blocks, at once. Limits are never negative, and nothing is NaN. As with {@link
 * Kernels}, callers allow for any order of rounding. Safe for any thread.
 */
public interface BlockKernels {
    /** The number of objects that are bounded together: one {@code long} of a bitmap. */
    int BLOCK = 64;

    /** The kernels of this JVM, chosen once. */
    BlockKernels BEST = KernelChoice.isSimd() ? new SimdBlockKernels() : new ScalarBlockKernels();

    /** Raises each bound to the greatest of the tests {@code from} up to {@code to}. A table has a column a pivot. */
    void raiseBounds(LinearTests tests, int from, int to, float[] plusTable, float[] minusTable, float[] bounds);

    /** A bit for each bound that does not exceed {@code limit}. */
    long atMost(float[] bounds, float limit);

    /** Counts those bits, more quickly. */
    int countAtMost(float[] bounds, float limit);

    /** The squared distance from the query to each box. Each coordinate has a column of lows and then one of highs. */
    void squaredBoxDistances(float[] query, int columns, float[] boxes, float[] squares);

    /**
     * Sets {@code sums} to {@code before} plus the squared distance from the query in a {@link QuantizedBlock}'s coordinates, or
     * a little less, and {@code squares} to that plus the squared difference in its residual. Returns whether any square
     * is within the limit. Here alone, a result may be slightly negative.
     *
     * @param centred scratch space for 16 floats
     */
    boolean addSquares(
            float[] query,
            int offset,
            int columns,
            int[] layer,
            float[] centred,
            float[] before,
            float[] sums,
            float[] squares,
            float limit);

    /**
     * Sets {@code halves} to the half squares from the query to a {@link Int16Prefilter}'s points, modulo 2¹⁶ and less 2¹⁵ so that
     * they compare as shorts. Returns whether any is at most the limit.
     */
    boolean halfSquaredDistances(Int16Prefilter.Query query, int[] prefilter, int limit, short[] halves);

    /** A bit for each text of a block whose {@link CharacterBags bag} allows it to be within so many edits of the query. */
    long withinBagDistance(int[] query, int[] bags, int edits);
}
