package io.almagest.index.kernel;

/**
 * The loops that a search spends its time in. Implementations may add in any order, so callers allow for the
 * rounding of the worst order and answers do not depend on the CPU. Safe for any thread.
 */
public interface Kernels {
    /** The number of objects that are bounded together: one {@code long} of a bitmap. */
    int BLOCK = 64;

    /** The kernels of this JVM, chosen once. */
    Kernels BEST = KernelChoice.choose();

    /**
     * Returns the squared Euclidean distance from {@code query} to the row at {@code offset}, or any partial sum of
     * it that already exceeds {@code limit}.
     */
    float squaredDistance(float[] query, float[] rows, int offset, float limit);

    /**
     * As above, for a row of bytes. With n a quarter of the query's length and a multiple of 16, component b·n + i is
     * {@code step} times the row's i-th int shifted to bring byte b to the top. The bytes below it are not masked
     * off, which saves an instruction; the encoder allows for them.
     */
    float squaredDistance(float[] query, int[] rows, int offset, float step, float limit);

    /** Returns the squared Euclidean distance between two arrays of one length. */
    double squaredDistance(double[] a, double[] b);

    /** Returns the inner product of two arrays of one length. */
    double dot(double[] a, double[] b);

    /**
     * Raises each of {@link #BLOCK} non-negative bounds to the greatest of the tests {@code from} up to {@code to}.
     * Both tables hold a column of {@link #BLOCK} entries for each pivot.
     */
    void raiseBounds(LinearTests tests, int from, int to, float[] plusTable, float[] minusTable, float[] bounds);

    /** Counts the bounds, of {@link #BLOCK}, that do not exceed {@code limit}. */
    int countAtMost(float[] bounds, float limit);
}
