package io.almagest.index.pivot;

import java.util.Arrays;
import java.util.SplittableRandom;
import java.util.function.IntToDoubleFunction;

/**
 * Tells which of some objects are out of all proportion to the rest, such as rows with a missing-value code. Each is
 * described by its <em>remoteness</em>, a distance from the bulk of the data, and by its absolute error. The yardstick for both
 * is the upper quartile, so at most about a quarter are outliers by either.
 */
final class Outliers {
    /** A greater error than this many times the usual is an outlier's, unless it is negligible anyway. */
    private static final double ERROR_RATIO = 256;

    /** The share of the usual remoteness below which an error is negligible. */
    private static final double NEGLIGIBLE = 1e-4;

    /** The quartiles come from a sample of at most about this size. */
    private static final int SAMPLE = 4096;

    private final IntToDoubleFunction remoteness;
    private final IntToDoubleFunction errors;
    private final double usualRemoteness;
    private final double greatestError;

    Outliers(int objects, IntToDoubleFunction remoteness, IntToDoubleFunction errors) {
        this.remoteness = remoteness;
        this.errors = errors;
        double quartile = upperQuartile(objects, remoteness);
        this.usualRemoteness = quartile > 0 ? quartile : Double.POSITIVE_INFINITY;
        this.greatestError = Math.max(ERROR_RATIO * upperQuartile(objects, errors), NEGLIGIBLE * usualRemoteness);
    }

    private static double upperQuartile(int objects, IntToDoubleFunction values) {
        double[] sample = new double[Math.min(SAMPLE, objects)];
        SplittableRandom random = new SplittableRandom(0);
        Arrays.setAll(sample, i -> values.applyAsDouble(objects == sample.length ? i : random.nextInt(objects)));
        Arrays.sort(sample);
        return sample[sample.length * 3 / 4];
    }

    /** Whether an object is more than so many times as remote as is usual, or has an outlier's error. */
    boolean exceeds(int object, double ratio) {
        return remoteness.applyAsDouble(object) > ratio * usualRemoteness
                || errors.applyAsDouble(object) > greatestError;
    }
}
