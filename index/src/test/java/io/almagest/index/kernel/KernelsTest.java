package io.almagest.index.kernel;

import static io.almagest.index.kernel.BlockKernels.BLOCK;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The SIMD kernels against the scalar ones, at lengths around every loop boundary. */
@Tag("simd")
class KernelsTest {
    private final Kernels simd = new SimdKernels();
    private final Kernels scalar = new ScalarKernels();
    private final BlockKernels simdBlocks = new SimdBlockKernels();
    private final BlockKernels scalarBlocks = new ScalarBlockKernels();
    private final Random random = new Random(1);

    /** Small integers, whose sums are exact in any order. */
    private float[] integers(int length) {
        float[] values = new float[length];
        for (int i = 0; i < length; i++) {
            values[i] = random.nextInt(21) - 10;
        }
        return values;
    }

    @Test
    void simdIsChosenWhereItIsAvailable() {
        assertThat(Kernels.BEST).isInstanceOf(SimdKernels.class);
    }

    @ParameterizedTest
    @ValueSource(ints = {1, 3, 4, 7, 8, 15, 16, 17, 33, 127, 128, 129, 145, 256, 784})
    void distancesAgree(int length) {
        float[] query = integers(length);
        float[] rows = integers(length + 5);
        double[] a = random.ints(length, -9, 9).asDoubleStream().toArray();
        double[] b = random.ints(length, -9, 9).asDoubleStream().toArray();
        float whole = scalar.squaredDistance(query, rows, 5, Float.POSITIVE_INFINITY);

        assertThat(simd.squaredDistance(query, rows, 5, whole)).isEqualTo(whole);
        assertThat(simd.squaredDistance(query, rows, 5, whole / 3))
                .isGreaterThan(whole / 3)
                .isLessThanOrEqualTo(whole);
        assertThat(simd.squaredDistance(a, b)).isEqualTo(scalar.squaredDistance(a, b));
        float[] row = Arrays.copyOf(rows, length);
        double[] shares = Arrays.stream(a).map(Math::abs).toArray();
        assertThat(simd.manhattan(query, row)).isEqualTo(scalar.manhattan(query, row));
        assertThat(simd.chebyshev(query, row)).isEqualTo(scalar.chebyshev(query, row));
        assertThat(simd.negentropyOfMean(shares, shares))
                .isCloseTo(scalar.negentropyOfMean(shares, shares), within(1e-9));
        for (Similarity f : Similarity.values()) {
            Centroids centroids = new Centroids(integers(3 * length), 2);
            float[] other = integers(15);
            assertThat(simd.similaritySum(f, 0.1, centroids, other, 12))
                    .isCloseTo(scalar.similaritySum(f, 0.1, centroids, other, 12), within(1e-8));
        }
        assertThat(simd.dot(a, b)).isEqualTo(scalar.dot(a, b));
    }

    @ParameterizedTest
    @ValueSource(ints = {16, 48, 64, 80, 208})
    void byteDistancesAgree(int words) {
        float[] query = integers(4 * words);
        int[] rows = random.ints(words + 3).toArray();

        assertThat(simd.squaredDistance(query, rows, 3, 0x1p-27f, Float.POSITIVE_INFINITY))
                .isCloseTo(
                        scalar.squaredDistance(query, rows, 3, 0x1p-27f, Float.POSITIVE_INFINITY),
                        withinPercentage(1e-3));
    }

    @Test
    void letterBagsAgree() {
        int[] bags = new int[LetterBags.WORDS * BLOCK];
        for (int i = 0; i < BLOCK; i++) {
            int[] bag = LetterBags.of(random.ints(i * i / 20, 0, 40).toArray());
            for (int word = 0; word < bag.length; word++) {
                bags[word * BLOCK + i] = bag[word];
            }
        }
        for (int edits = 0; edits < 200; edits++) {
            int[] query = LetterBags.of(random.ints(random.nextInt(200), 0, 40).toArray());
            assertThat(simdBlocks.mayBeWithin(query, bags, edits))
                    .isEqualTo(scalarBlocks.mayBeWithin(query, bags, edits));
        }
    }

    @Test
    void boundsAgree() {
        float[] plus = integers(9 * BLOCK);
        float[] minus = integers(9 * BLOCK);
        LinearTests tests = new LinearTests();
        for (int i = 0; i < 40; i++) {
            tests.add(random.nextInt(5), random.nextInt(9), random.nextInt(5), random.nextInt(9), random.nextInt(90));
        }
        float[] expected = new float[BLOCK];
        expected[9] = Float.POSITIVE_INFINITY;
        float[] actual = expected.clone();

        scalarBlocks.raiseBounds(tests, 2, 37, plus, minus, expected);
        simdBlocks.raiseBounds(tests, 2, 37, plus, minus, actual);

        assertThat(actual).containsExactly(expected);
        assertThat(simdBlocks.countAtMost(actual, expected[0]))
                .isEqualTo(scalarBlocks.countAtMost(expected, expected[0]));
    }

    @ParameterizedTest
    @ValueSource(ints = {1, 2, 11, 16})
    void layersAndBoxesAgree(int columns) {
        double[][] offsets = Stream.generate(() -> random.doubles(BLOCK, -9, 9).toArray())
                .limit(columns)
                .toArray(double[][]::new);
        int[] layer = QuantizedBlock.pack(integers(columns), offsets, PackedBytes.stepFor(9));
        float[] query = integers(20);
        float[] before = integers(BLOCK);
        float[] boxes = integers(2 * columns * BLOCK);
        List<float[]> results = new ArrayList<>();
        for (BlockKernels kernels : List.of(scalarBlocks, simdBlocks)) {
            float[][] out = new float[3][BLOCK];
            assertThat(kernels.addSquares(query, 3, columns, layer, new float[16], before, out[0], out[1], 200))
                    .isEqualTo(scalarBlocks.atMost(out[1], 200) != 0);
            kernels.squaredBoxDistances(query, columns, boxes, out[2]);
            results.addAll(List.of(out));
        }
        for (int i = 0; i < 3; i++) {
            assertThat(results.get(3 + i)).containsExactly(results.get(i), within(0.02f));
        }

        assertThat(simdBlocks.atMost(before, 2)).isEqualTo(scalarBlocks.atMost(before, 2));
    }

    @ParameterizedTest
    @ValueSource(ints = {1, 2, 31, 32, 33, 129})
    void sievesAgree(int dimension) {
        int[] sieve = random.ints(Int16Prefilter.words(dimension)).toArray();
        Int16Prefilter.Query query = new Int16Prefilter.Query(integers(dimension), 30);
        short[] expected = new short[BLOCK];
        short[] actual = new short[BLOCK];
        for (int limit = Short.MIN_VALUE; limit <= Short.MAX_VALUE; limit += 257) {
            assertThat(simdBlocks.sift(query, sieve, limit, actual))
                    .isEqualTo(scalarBlocks.sift(query, sieve, limit, expected));
        }
        assertThat(actual).containsExactly(expected);
    }
}
