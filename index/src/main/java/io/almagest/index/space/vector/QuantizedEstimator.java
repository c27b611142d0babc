package io.almagest.index.space.vector;

import io.almagest.index.space.DistanceEstimator;
import io.almagest.index.space.Rounding;
import java.util.Arrays;

/** Encloses a reference distance by the distance to a {@link QuantizedVectors quantized} embedding, give or take every error between. */
final class QuantizedEstimator implements DistanceEstimator {
    /** An estimate is of use if its error is below this share of it. */
    private static final double MAX_ESTIMATE_ERROR = 0.05;

    /** Below this length, no coordinate of a query, or of an object at a finite estimate from it, was clamped to fit a float. */
    static final double UNCLAMPED = 1e30;

    /** Far more than converting between the two scales of distance can round. */
    private static final double SCALE_MARGIN = 1e-9;

    private final EmbeddingDistanceComputer computer;
    private final QuantizedVectors quantized;
    private double lower;
    private double upper;

    @SuppressWarnings("UnusedVariable")
    private int prefetched;

    QuantizedEstimator(EmbeddingDistanceComputer computer, QuantizedVectors quantized) {
        this.computer = computer;
        this.quantized = quantized;
    }

    @Override
    public boolean estimate(int slot, double radius) {
        double distance = quantized.distance(slot, computer.pruningRadius(slot, radius));
        lower = distance;
        upper = distance;
        if (distance != Double.POSITIVE_INFINITY) {
            double error = quantized.errorOf(slot, distance);
            error += computer.narrowingError(distance + error);
            if (!(error < MAX_ESTIMATE_ERROR * distance)) {
                return false;
            }
            Rounding rounding = Rounding.between(computer.space, computer.query, computer.store.errorAllowance(slot));
            lower = computer.space.fromIdealScale(rounding.lower(distance - error) * (1 - SCALE_MARGIN));
            upper = computer.space.fromIdealScale(rounding.upper(distance + error) * (1 + SCALE_MARGIN));
        }
        computer.countEstimate();
        return true;
    }

    @Override
    public double lower() {
        return lower;
    }

    @Override
    public double upper() {
        return upper;
    }

    @Override
    public void prefetchExact(int[] slots, int count) {
        int[] starts = new int[count];
        Arrays.setAll(starts, i -> computer.store.start(slots[i]));
        prefetched |= computer.store.records().prefetch(starts, count, computer.query.values().length);
    }

    @Override
    public double exactDistance(int slot) {
        return computer.exactDistance(slot);
    }
}
