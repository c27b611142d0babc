package io.almagest.index.kernel;

/**
 * The test |q − x| ≤ r in the form that a matrix product gives: q·x − |x|²/2 ≥ (|q|² − r²)/2.
 *
 * <p>The terms cancel, so the error is not a share of the distance. Over n coordinates it is below n + 16 roundings of (|q| +
 * |x|)²/2, one for each coordinate of q and x themselves included. And a point within the radius has |x| ≤ |q| + r. So the
 * allowance depends on the query alone, and a far point, whose terms may overflow, may get either result.
 */
public final class ExpandedSquare {
    /** Products of coordinates up to this size cannot overflow. */
    private static final double LARGEST = 0x1p50;

    /** The test is not worth making if its allowance is more than this share of the squared radius. */
    private static final double MAX_ALLOWANCE = 0.05;

    private ExpandedSquare() {}

    /** A float below the right-hand side, with the allowance, for a query of this length. */
    public static float threshold(double queryLength, double radius, int dimension) {
        return (float) ((queryLength * queryLength - radius * radius) / 2 - allowance(queryLength, radius, dimension));
    }

    /** Whether the test is safe from overflow, and sharp enough to be of use. */
    public static boolean isUsable(double queryLength, double radius, int dimension) {
        return queryLength + radius < LARGEST
                && allowance(queryLength, radius, dimension) <= MAX_ALLOWANCE * radius * radius;
    }

    /** The last term exceeds all that underflow can lose. */
    private static double allowance(double queryLength, double radius, int dimension) {
        double reach = 2 * queryLength + radius;
        return (dimension + 16) * 0x1p-25 * reach * reach + Float.MIN_NORMAL;
    }
}
