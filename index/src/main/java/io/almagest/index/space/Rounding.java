package io.almagest.index.space;

/**
 * How far a computed distance d may be from the ideal one: |d − D| ≤ relative·D + absolute.
 *
 * <p>Hence (d − absolute)/(1 + relative) ≤ D ≤ (d + absolute)/(1 − relative). For relative ≤ 1/4, a factor of
 * 1 ∓ 2·relative is wider than either quotient.
 */
public record Rounding(double relative, double absolute) {
    /** The relative error of one operation on doubles. */
    public static final double DOUBLE_UNIT = 0x1p-53;

    /** The relative error of one operation on floats. */
    public static final double FLOAT_UNIT = 0x1p-24;

    /** Covers the arithmetic of the two methods below. */
    private static final double OWN_ERROR = 8 * DOUBLE_UNIT;

    /** The rounding of a distance between {@code point} and any point with at most {@code otherError}. */
    public static Rounding between(Space space, Point point, double otherError) {
        return new Rounding(space.relativeError(point), point.absoluteError() + otherError);
    }

    /** The least ideal distance that may have been computed as {@code distance}. */
    public double lower(double distance) {
        return Math.max(0, (distance - absolute) * (1 - 2 * relative - OWN_ERROR));
    }

    /** The greatest ideal distance that may have been computed as {@code distance}. */
    public double upper(double distance) {
        return (distance + absolute) * (1 + 2 * relative + OWN_ERROR);
    }

    /** A float that is no less than {@code value}. */
    public static float floatAbove(double value) {
        return Math.nextUp((float) value);
    }
}
