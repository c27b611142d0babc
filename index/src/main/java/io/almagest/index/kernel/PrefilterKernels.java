package io.almagest.index.kernel;

/** The loops of the simplex bound's two pre-filters, which multiply in 16-bit lanes. Safe for any thread. */
interface PrefilterKernels {
    /** The kernels of this JVM, chosen once. */
    PrefilterKernels INSTANCE = KernelChoice.isSimd() ? new SimdPrefilterKernels() : new ScalarPrefilterKernels();

    /**
     * Sets {@code halfSquares} to half the squared distance from the query to each point of an {@link Int16Prefilter},
     * modulo 2¹⁶ and minus 2¹⁵ so that the results compare as signed shorts. Returns whether any is at most the limit.
     */
    boolean halfSquaredDistances(
            Int16Prefilter.Query query, KernelInput table, int start, int limit, short[] halfSquares);

    /**
     * A bit for each point of the {@link Int4Prefilter} block at {@code start} whose q·x̂ + radius·e − (|x̂|² − e²)/2 is at least
     * {@code least}.
     */
    long withinByInt4(Int4Prefilter.Query query, KernelInput table, int start, float radius, float least);
}
