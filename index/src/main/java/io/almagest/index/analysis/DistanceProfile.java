package io.almagest.index.analysis;

import io.almagest.index.space.Datum;
import io.almagest.index.space.Point;
import io.almagest.index.space.Rounding;
import io.almagest.index.space.Space;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.function.ToDoubleBiFunction;

/**
 * The distribution of a distance over random objects.
 *
 * @param intrinsicDimension μ²/2σ², after Chávez and others: the higher it is, the less any pivot can prune
 * @param triangular the share of random triples that obey the triangle inequality, each in one ordering
 * @param ptolemaic the share of random quadruples that obey Ptolemy's inequality, each in one ordering
 */
public record DistanceProfile(double mean, double intrinsicDimension, double triangular, double ptolemaic) {
    /**
     * Measures the reference distance on {@code samples} quadruples of distinct objects. It needs at least four values.
     */
    public static DistanceProfile of(Space space, List<Datum> values, int samples, Random random) {
        double[] distances = new double[samples];
        int triangular = 0;
        int ptolemaic = 0;
        for (int sample = 0; sample < samples; sample++) {
            List<Point> four = random.ints(0, values.size())
                    .distinct()
                    .limit(4)
                    .mapToObj(values::get)
                    .map(space::point)
                    .toList();
            ToDoubleBiFunction<Integer, Integer> d = (a, b) -> space.distance(four.get(a), four.get(b));
            Rounding rounding = Violations.roundingOf(space, four);
            double xy = d.applyAsDouble(0, 1);
            double xu = d.applyAsDouble(0, 2);
            double yu = d.applyAsDouble(1, 2);
            distances[sample] = xy;
            triangular += Violations.ofTriangle(xu, xy, yu, rounding) ? 0 : 1;
            ptolemaic += Violations.ofPtolemy(
                            d.applyAsDouble(0, 3), yu, xy, d.applyAsDouble(2, 3), xu, d.applyAsDouble(1, 3), rounding)
                    ? 0
                    : 1;
        }
        double mean = Arrays.stream(distances).average().orElseThrow();
        double relativeVariance = Arrays.stream(distances)
                .map(distance -> Math.pow(distance / mean - 1, 2))
                .average()
                .orElseThrow();
        return new DistanceProfile(
                mean,
                mean == 0 ? 0 : 1 / (2 * relativeVariance),
                (double) triangular / samples,
                (double) ptolemaic / samples);
    }
}
