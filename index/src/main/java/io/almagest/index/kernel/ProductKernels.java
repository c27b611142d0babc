package io.almagest.index.kernel;

/**
 * The matrix product behind batches. One factor is a <em>panel</em> of 64 points, a column of 64 floats for each coordinate.
 * The other is some rows of a row-major matrix. As with {@link Kernels}, callers allow for any order of rounding. Safe for any
 * thread.
 */
public interface ProductKernels {
    /** How many rows are multiplied at a time. */
    int ROWS = 4;

    /** The kernels of this JVM, chosen once. */
    ProductKernels INSTANCE = KernelChoice.isSimd() ? new SimdProductKernels() : new ScalarProductKernels();

    /**
     * For each of the {@link #ROWS} chosen rows from {@code first} on, sets the 64 {@code products} from 64·row on to its inner
     * products with the panel's points over the coordinates up to {@code to}. Unless {@code from} is 0, they must hold those
     * over the coordinates before it.
     *
     * @param stride the length of a row
     * @param chosen row numbers; the last may be repeated to fill the four
     */
    void multiply(float[] panel, int from, int to, float[] rows, int stride, int[] chosen, int first, float[] products);

    /**
     * Returns a bit for each i below 64 at which {@code products[64·row + i] + weight·panel[64·column + i]} is at least {@code least[i] +
     * margin}.
     */
    long atLeast(float[] products, int row, float weight, float[] panel, int column, float[] least, float margin);

    /**
     * For the {@link #ROWS} chosen rows from {@code first} on, a bit for each at which {@link #atLeast} would have any. The
     * weights and margins go with the positions in {@code chosen}.
     */
    int anyAtLeast(
            float[] products,
            int[] chosen,
            int first,
            float[] weights,
            float[] panel,
            int column,
            float[] least,
            float[] margins);

    /**
     * Decodes the columns of the {@link QuantizedBlock} at {@code start} into the panel, from its column {@code first} on.
     *
     * @param centres scratch space for a float for each column
     */
    void decode(KernelInput table, int start, int columns, float[] panel, int first, float[] centres);

    /** Sets {@code after} to {@code before} plus half of each point's squared length over some of the panel's columns. */
    void addHalfSquares(float[] panel, int from, int to, float[] before, float[] after);

    /** Subtracts the origin from the row at {@code offset}, and returns the square of what is left. */
    float centre(float[] rows, int offset, float[] origin);
}
