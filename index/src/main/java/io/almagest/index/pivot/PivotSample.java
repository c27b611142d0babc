package io.almagest.index.pivot;

import io.almagest.index.space.Datum;
import io.almagest.index.space.Point;
import io.almagest.index.space.Space;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;

/**
 * Trims the sample that pivots are chosen from, to what the time allows and to objects that would make sound pivots. Time is
 * reckoned from the space's estimate of a distance, and not by a clock, so that the choice is the same on every machine.
 */
final class PivotSample {
    /** The nanoseconds that each stage of choosing pivots may spend on distances. */
    private static final double STAGE_NANOS = 1e9;

    /** A pivot this many times as remote as is usual would drown the distances between the others in its rounding. */
    private static final double MAX_REMOTENESS = 1000;

    /** An object's remoteness is its median distance to this many others, so that one of them may be an outlier. */
    private static final int WITNESSES = 3;

    /** The fewest objects that are kept for each pivot, however long that takes. */
    private static final int MIN_PER_PIVOT = 2;

    private PivotSample() {}

    /** How many distances between values like these one stage may compute. */
    static double affordableDistances(Space space, List<Datum> sample) {
        return STAGE_NANOS
                / sample.stream()
                        .limit(32)
                        .mapToDouble(value -> space.indexCost(space.point(value)))
                        .average()
                        .orElseThrow();
    }

    /** What is left of a sample in random order, for choosing about this many pivots. */
    static List<Datum> trim(Space space, List<Datum> sample, int pivots) {
        int size = (int) Math.min(
                sample.size(), Math.max(MIN_PER_PIVOT * pivots, affordableDistances(space, sample) / (4 * WITNESSES)));
        if (size <= WITNESSES) {
            return sample;
        }
        List<Point> points = sample.stream().limit(size).map(space::point).toList();
        double[] remoteness = new double[size];
        Arrays.setAll(
                remoteness,
                i -> IntStream.range(0, WITNESSES)
                        .mapToDouble(
                                witness -> space.indexDistance(points.get(i), points.get(witness * size / WITNESSES)))
                        .sorted()
                        .toArray()[WITNESSES / 2]);
        Outliers outliers =
                new Outliers(size, i -> remoteness[i], i -> points.get(i).absoluteError());
        return IntStream.range(0, size)
                .filter(i -> !outliers.exceeds(i, MAX_REMOTENESS))
                .mapToObj(sample::get)
                .toList();
    }
}
