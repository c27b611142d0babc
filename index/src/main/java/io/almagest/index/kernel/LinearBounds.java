package io.almagest.index.kernel;

import java.util.Arrays;

/**
 * A reusable list of lower bounds of the form {@code a·x − b·y − c}, where x and y are an object's distances to two
 * pivots. With the query fixed, the triangle and the Ptolemaic bound both have this form, so one kernel evaluates both.
 * For one thread.
 */
public final class LinearBounds {
    int[] plusOffset = new int[32];
    int[] minusOffset = new int[32];
    float[] plusWeight = new float[32];
    float[] minusWeight = new float[32];
    float[] constant = new float[32];
    private int size;

    /** Adds {@code a·x − b·y − c}, x and y being the distances to {@code plusPivot} and {@code minusPivot}. */
    public void add(float a, int plusPivot, float b, int minusPivot, float c) {
        if (size == constant.length) {
            grow();
        }
        plusWeight[size] = a;
        plusOffset[size] = plusPivot * BlockKernels.BLOCK;
        minusWeight[size] = b;
        minusOffset[size] = minusPivot * BlockKernels.BLOCK;
        constant[size] = c;
        size++;
    }

    public int plusPivot(int test) {
        return plusOffset[test] / BlockKernels.BLOCK;
    }

    public int minusPivot(int test) {
        return minusOffset[test] / BlockKernels.BLOCK;
    }

    public int size() {
        return size;
    }

    public void clear() {
        size = 0;
    }

    private void grow() {
        plusOffset = Arrays.copyOf(plusOffset, 2 * size);
        minusOffset = Arrays.copyOf(minusOffset, 2 * size);
        plusWeight = Arrays.copyOf(plusWeight, 2 * size);
        minusWeight = Arrays.copyOf(minusWeight, 2 * size);
        constant = Arrays.copyOf(constant, 2 * size);
    }
}
