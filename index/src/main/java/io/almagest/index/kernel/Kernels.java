package io.almagest.index.kernel;

/**
 * The loops that compute distances. Implementations may add in any order, so callers allow for the
 * rounding of the worst order and answers do not depend on the CPU. Safe for any thread.
 */
public interface Kernels {
    /** The kernels of this JVM, chosen once. */
    Kernels INSTANCE = KernelChoice.isSimd() ? new SimdKernels() : new ScalarKernels();

    /**
     * Returns the squared Euclidean distance from {@code query} to the row at {@code offset}, or any partial sum of
     * it that already exceeds {@code limit}.
     */
    float squaredDistance(float[] query, float[] rows, int offset, float limit);

    /**
     * Like {@link #squaredDistance(float[], float[], int, float)}, for a row quantized by {@link Int8Quantizer}. The
     * query's length is a multiple of 64.
     */
    float quantizedSquaredDistance(float[] query, KernelInput rows, int offset, float step, float limit);

    /** Returns the squared Euclidean distance between two arrays of one length. */
    double squaredDistance(double[] a, double[] b);

    /** Returns Σ|aᵢ − bᵢ|. */
    float manhattan(float[] a, float[] b);

    /** Returns the greatest |aᵢ − bᵢ|. */
    float chebyshev(float[] a, float[] b);

    /** Returns Σ m·ln m for m = (aᵢ + bᵢ)/2, where none is negative and 0·ln 0 is 0. */
    double negentropyOfMean(double[] a, double[] b);

    /**
     * Returns ΣΣ aᵢ·bⱼ·f(i, j) over the centroids of two signatures, where aᵢ and bⱼ are their weights. The first
     * {@code length} floats of {@code b} hold each centroid's weight and then its coordinates.
     */
    double similaritySum(Similarity f, double alpha, Centroids a, float[] b, int length);

    /** Returns the inner product of two arrays of one length. */
    double dot(double[] a, double[] b);
}
