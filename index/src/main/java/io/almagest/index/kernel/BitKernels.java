package io.almagest.index.kernel;

/**
 * The loops on bit-sliced counters. Counter i is bit i of each <em>plane</em>, the least significant plane first, so one
 * instruction works on as many counters as a vector has bits. A plane, like every bitmap here, is {@link #WORDS} ints, and
 * the planes lie end to end in one array. Safe for any thread.
 */
public interface BitKernels {
    /** The length of a bitmap, in ints. */
    int WORDS = 256;

    /** How many bitmaps are added at a time. */
    int ADDENDS = 8;

    /** The fewest planes that {@link #add} takes. */
    int MIN_PLANES = 3;

    /** The kernels of this JVM, chosen once. */
    BitKernels INSTANCE = KernelChoice.isSimd() ? new SimdBitKernels() : new ScalarBitKernels();

    /** Adds the {@link #ADDENDS} bitmaps at {@code starts} to the counters, which must not overflow, by Harley and Seal's carry-save adders. */
    void add(KernelInput bitmaps, int[] starts, int[] planes);

    /**
     * Clears the bits of {@code mask} whose counters are below {@code least}, a number that fits the planes. Returns
     * whether any bit is left.
     */
    boolean keepAtLeast(int[] planes, int least, int[] mask);
}
