package io.almagest.index;

import io.almagest.index.kernel.Kernels;
import io.almagest.index.kernel.Similarity;
import io.almagest.index.space.Datum;
import io.almagest.index.space.Geometry;
import io.almagest.index.space.Space;
import io.almagest.index.space.plugin.PluginSpace;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.Locale;
import java.util.Random;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Each implementation of a space, with random settings, and values for it made from each shape of numbers. */
enum SpaceKind {
    EUCLIDEAN,
    COSINE,
    ANGULAR,
    WEIGHTED,
    QUADRATIC,
    QUADRATIC_SINGULAR,
    MAHALANOBIS,
    MAHALANOBIS_SINGULAR,
    MANHATTAN,
    CHEBYSHEV,
    MINKOWSKI_WHOLE,
    MINKOWSKI_FRACTIONAL,
    MINKOWSKI_HUGE,
    JENSEN_SHANNON,
    SQFD_GAUSSIAN,
    SQFD_HEURISTIC,
    SQFD_MINUS,
    HAMMING_BITS,
    HAMMING_SETS,
    JACCARD_BITS,
    JACCARD_SETS,
    LEVENSHTEIN,
    PTOLEMAIC_PLUGIN;

    Space create(int dimension, Random random) {
        int half = (dimension + 1) / 2;
        return switch (this) {
            case EUCLIDEAN, COSINE, ANGULAR, MANHATTAN, CHEBYSHEV, JENSEN_SHANNON, LEVENSHTEIN ->
                Fixture.space(name().toLowerCase(Locale.ROOT).replace('_', '-'));
            case WEIGHTED ->
                Fixture.space(
                        "weighted-euclidean", random.doubles(dimension, 0, 9).toArray());
            case QUADRATIC -> Fixture.space("quadratic-form", gram(dimension, dimension + 2, random));
            case QUADRATIC_SINGULAR -> Fixture.space("quadratic-form", gram(dimension, half, random));
            case MAHALANOBIS -> Fixture.space("mahalanobis", gram(dimension, dimension + 2, random));
            case MAHALANOBIS_SINGULAR -> Fixture.space("mahalanobis", gram(dimension, half, random));
            case MINKOWSKI_WHOLE -> minkowski(3);
            case MINKOWSKI_FRACTIONAL -> minkowski(1.5);
            case MINKOWSKI_HUGE -> minkowski(5000);
            case SQFD_GAUSSIAN -> Fixture.signatures(Similarity.GAUSSIAN, 3.0);
            case SQFD_HEURISTIC -> Fixture.signatures(Similarity.HEURISTIC, 0.5);
            case SQFD_MINUS -> Fixture.signatures(Similarity.MINUS, null);
            case HAMMING_BITS, HAMMING_SETS -> Fixture.space("hamming");
            case JACCARD_BITS, JACCARD_SETS -> Fixture.space("jaccard");
            case PTOLEMAIC_PLUGIN ->
                new PluginSpace<>(
                        new TestDistance("weighted-by-ends", Geometry.PTOLEMAIC, TestDistance::weightedByEnds));
        };
    }

    Datum value(Shape shape, int dimension, Random random) {
        float[] numbers = ((Datum.Dense) shape.next(dimension, random)).values();
        int[] digits = IntStream.range(0, dimension)
                .map(i -> Math.floorMod(Float.floatToIntBits(numbers[i]) >> 21, 5))
                .toArray();
        return switch (this) {
            case JENSEN_SHANNON ->
                Fixture.vector(IntStream.range(0, dimension)
                        .mapToDouble(i -> Math.abs(numbers[i]))
                        .toArray());
            case SQFD_GAUSSIAN, SQFD_HEURISTIC, SQFD_MINUS -> signature(numbers, random);
            case HAMMING_BITS, JACCARD_BITS -> bits(digits);
            case HAMMING_SETS, JACCARD_SETS ->
                new Datum.Members(IntStream.range(0, dimension)
                        .filter(i -> digits[i] > 1)
                        .mapToObj(i -> i / 2 + (digits[i] == 2 ? "Aa" : "BB"))
                        .toList());
            case LEVENSHTEIN ->
                new Datum.Text(Arrays.stream(digits)
                        .mapToObj(List.of("", "a", "b", "é😀", "abc")::get)
                        .collect(Collectors.joining()));
            default -> new Datum.Dense(numbers);
        };
    }

    List<Datum> values(int count, Shape shape, int dimension, Random random) {
        return Stream.generate(() -> value(shape, dimension, random))
                .limit(count)
                .toList();
    }

    private static Space minkowski(double p) {
        return Spaces.BUILT_IN.create(SpaceSettings.of("minkowski").withP(p));
    }

    /** Of varying length, so that some fill the kernel's vectors and some do not. */
    private static Datum signature(float[] numbers, Random random) {
        int count = Math.min(numbers.length, 1 + random.nextInt(11));
        float[] weights = new float[count];
        float[][] centroids = new float[count][];
        for (int i = 0; i < count; i++) {
            weights[i] = (1 + random.nextInt(3)) / 4f;
            centroids[i] = new float[] {numbers[i], numbers[(i + 1) % numbers.length]};
        }
        return new Datum.Signature(weights, centroids);
    }

    private static Datum bits(int[] digits) {
        BitSet bits = new BitSet();
        IntStream.range(0, digits.length).forEach(i -> bits.set(5 * i + digits[i]));
        return new Datum.Bits(Arrays.copyOf(bits.toByteArray(), (5 * digits.length + 7) / 8), 5 * digits.length);
    }

    /** A positive semi-definite matrix of at most this rank, whose dimensions have very different units. */
    private static double[][] gram(int dimension, int rank, Random random) {
        double[][] factors = new double[dimension][rank];
        for (double[] row : factors) {
            double unit = Math.pow(10, random.nextInt(5) - 2);
            Arrays.setAll(row, j -> unit * random.nextGaussian());
        }
        double[][] matrix = new double[dimension][dimension];
        for (int i = 0; i < dimension; i++) {
            double[] row = factors[i];
            Arrays.setAll(matrix[i], j -> Kernels.INSTANCE.dot(row, factors[j]));
        }
        return matrix;
    }
}
