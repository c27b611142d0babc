package io.almagest.index.kernel;

import static io.almagest.index.kernel.BlockKernels.BLOCK;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;

import io.almagest.index.memory.Int32Slice;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** The SIMD kernels against the scalar ones, at lengths around every loop boundary. */
@Tag("simd")
@Tag("every-width")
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

    private static KernelInput input(int[] values) {
        return new KernelInput(Int32Slice.of(values));
    }

    @Test
    void aQuantizedColumnIsWidenedToWithinItsStep() {
        float[] column = new float[BlockKernels.BLOCK];
        for (int i = 2; i < column.length; i++) {
            column[i] = random.nextFloat();
        }
        column[1] = 1;
        column[40] = 1;
        int[] packed = Int16Columns.pack(column, new int[Int16Columns.LENGTH]);
        for (BlockKernels kernels : List.of(simdBlocks, scalarBlocks)) {
            float[] widened = new float[3 + column.length];
            kernels.widen(packed, widened, 3);
            for (int i = 0; i < column.length; i++) {
                assertThat(Math.abs(widened[3 + i] - column[i])).isLessThanOrEqualTo(Int16Columns.STEP);
            }
        }
    }

    @Test
    void simdIsChosenWhereItIsAvailable() {
        assertThat(Kernels.INSTANCE).isInstanceOf(SimdKernels.class);
        assertThat(BlockKernels.INSTANCE).isInstanceOf(SimdBlockKernels.class);
    }

    /** HotSpot lowers MaxVectorSize to what the CPU has, so a narrower CPU repeats its own width. */
    @Test
    void theWidthIsTheOneThatTheBuildForces() {
        int jvmBits =
                Byte.SIZE * Integer.parseInt(VmOptions.get("MaxVectorSize").orElseThrow());
        int forcedBits = Integer.getInteger("almagest.test.vectorBits", jvmBits);

        assertThat(PreferredSpecies.LANES * Float.SIZE).isEqualTo(Math.min(forcedBits, jvmBits));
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
        double[] p = Arrays.stream(a).map(Math::abs).toArray();
        double[] q = Arrays.stream(b).map(Math::abs).toArray();
        assertThat(simd.manhattan(query, row)).isEqualTo(scalar.manhattan(query, row));
        assertThat(simd.chebyshev(query, row)).isEqualTo(scalar.chebyshev(query, row));
        assertThat(simd.negentropyOfMean(p, q)).isCloseTo(scalar.negentropyOfMean(p, q), within(1e-9));
        for (Similarity f : Similarity.values()) {
            Centroids centroids = new Centroids(integers(3 * length), 2);
            float[] other = integers(15);
            assertThat(simd.similaritySum(f, 0.1, centroids, other, 12))
                    .isCloseTo(scalar.similaritySum(f, 0.1, centroids, other, 12), within(1e-8));
        }
        assertThat(simd.dot(a, b)).isEqualTo(scalar.dot(a, b));
    }

    /** Random data has its greatest difference in many places, which would hide a position that is skipped. */
    @Test
    void chebyshevSeesEveryPosition() {
        for (int position = 0; position < 37; position++) {
            float[] a = integers(37);
            float[] b = integers(37);
            a[position] = 30;
            b[position] = 100;

            assertThat(simd.chebyshev(a, b)).isEqualTo(70);
            assertThat(scalar.chebyshev(a, b)).isEqualTo(70);
        }
    }

    @Test
    void negentropyIsThatOfTheMean() {
        double[] p = IntStream.range(0, 19).mapToDouble(i -> i % 2).toArray();
        double[] q = IntStream.range(0, 19).mapToDouble(i -> 3 * (i % 2)).toArray();

        assertThat(simd.negentropyOfMean(p, q)).isCloseTo(9 * 2 * Math.log(2), within(1e-12));
        assertThat(scalar.negentropyOfMean(p, q)).isCloseTo(9 * 2 * Math.log(2), within(1e-12));
    }

    @ParameterizedTest
    @ValueSource(ints = {16, 48, 64, 80, 208})
    void byteDistancesAgree(int ints) {
        float[] query = integers(4 * ints);
        int[] rows = random.ints(ints + 3).toArray();
        float whole = scalar.quantizedSquaredDistance(query, input(rows), 3, 0x1p-27f, Float.POSITIVE_INFINITY);

        assertThat(simd.quantizedSquaredDistance(query, input(rows), 3, 0x1p-27f, 1.001f * whole))
                .isCloseTo(whole, withinPercentage(1e-3));
        assertThat(simd.quantizedSquaredDistance(query, input(rows), 3, 0x1p-27f, whole / 2))
                .isGreaterThan(whole / 2)
                .isLessThan(1.001f * whole);
    }

    @Test
    void characterBagsAgree() {
        int[] bags = new int[CharacterBags.INTS * BLOCK];
        for (int i = 0; i < BLOCK; i++) {
            int[] bag = CharacterBags.of(random.ints(i * i / 20, 0, 40).toArray());
            for (int word = 0; word < bag.length; word++) {
                bags[word * BLOCK + i] = bag[word];
            }
        }
        // Every limit for each query, so that the two must agree on the very bound of each text.
        for (int length : new int[] {0, 1, 5, 20, 60, 199}) {
            int[] query = CharacterBags.of(random.ints(length, 0, 40).toArray());
            for (int edits = 0; edits <= 200; edits++) {
                assertThat(simdBlocks.withinBagDistance(query, bags, edits))
                        .isEqualTo(scalarBlocks.withinBagDistance(query, bags, edits));
            }
        }
    }

    /** Short ranges too: in a long one, few of the bounds are the greatest anywhere. */
    @ParameterizedTest
    @CsvSource({"0, 0", "0, 1", "5, 6", "31, 33", "39, 40", "2, 37"})
    void boundsAgree(int from, int to) {
        float[] plus = integers(9 * BLOCK);
        float[] minus = integers(9 * BLOCK);
        LinearBounds tests = new LinearBounds();
        for (int i = 0; i < 40; i++) {
            tests.add(
                    1 + random.nextInt(5),
                    random.nextInt(9),
                    6 + random.nextInt(5),
                    random.nextInt(9),
                    1 + random.nextInt(30));
        }
        float[] expected = new float[BLOCK];
        for (int i = 0; i < BLOCK; i++) {
            expected[i] = i == 9 ? Float.POSITIVE_INFINITY : random.nextInt(10);
        }
        float[] actual = expected.clone();

        scalarBlocks.raiseBounds(tests, from, to, plus, minus, expected);
        simdBlocks.raiseBounds(tests, from, to, plus, minus, actual);

        assertThat(actual).containsExactly(expected);
    }

    @Test
    void comparisonsWithALimitAgree() {
        float[] bounds = integers(BLOCK);
        bounds[9] = Float.POSITIVE_INFINITY;
        for (float limit : new float[] {0, 1, 2.5f, 9, 10, Float.POSITIVE_INFINITY}) {
            assertThat(simdBlocks.atMost(bounds, limit)).isEqualTo(scalarBlocks.atMost(bounds, limit));
            assertThat(simdBlocks.countAtMost(bounds, limit)).isEqualTo(scalarBlocks.countAtMost(bounds, limit));
        }
    }

    @ParameterizedTest
    @ValueSource(ints = {1, 2, 11, 16, 17, 32})
    void quantizedBlocksAgree(int columns) {
        double[][] offsets = Stream.generate(() -> random.doubles(BLOCK, -9, 9).toArray())
                .limit(columns)
                .toArray(double[][]::new);
        int[] quantized = QuantizedBlock.pack(integers(columns), offsets, Int8Quantizer.stepFor(9));
        float[] query = integers(36);
        float[] before = integers(BLOCK);
        float[] expectedSums = new float[BLOCK];
        float[] expected = new float[BLOCK];
        scalarBlocks.addSquares(
                query, 3, columns, input(quantized), 0, new float[32], before, expectedSums, expected, 0);
        float least = (float)
                IntStream.range(0, BLOCK).mapToDouble(i -> expected[i]).min().orElseThrow();

        for (BlockKernels kernels : List.of(scalarBlocks, simdBlocks)) {
            float[] sums = new float[BLOCK];
            float[] squares = new float[BLOCK];
            assertThat(kernels.addSquares(
                            query, 3, columns, input(quantized), 0, new float[32], before, sums, squares, least - 0.1f))
                    .isFalse();
            assertThat(sums).containsExactly(expectedSums, within(0.08f));
            assertThat(squares).containsExactly(expected, within(0.08f));

            // A search passes one array as both the earlier sums and the new ones.
            float[] inPlace = before.clone();
            assertThat(kernels.addSquares(
                            query,
                            3,
                            columns,
                            input(quantized),
                            0,
                            new float[32],
                            inPlace,
                            inPlace,
                            squares,
                            least + 0.1f))
                    .isTrue();
            assertThat(inPlace).containsExactly(sums);
        }
    }

    @ParameterizedTest
    @ValueSource(ints = {1, 2, 11, 16})
    void boxDistancesAgree(int columns) {
        float[] query = integers(20);
        float[] boxes = integers(2 * columns * BLOCK);
        float[] expected = integers(BLOCK);
        float[] actual = integers(BLOCK);

        scalarBlocks.squaredBoxDistances(query, columns, boxes, expected);
        simdBlocks.squaredBoxDistances(query, columns, boxes, actual);

        assertThat(actual).containsExactly(expected);
    }

    @ParameterizedTest
    @ValueSource(ints = {1, 2, 31, 32, 33, 129})
    void prefiltersAgree(int dimension) {
        int[] prefilter = random.ints(Int16Prefilter.sizeInInts(dimension)).toArray();
        Int16Prefilter.Query query = new Int16Prefilter.Query(integers(dimension), 30);
        short[] expected = new short[BLOCK];
        new ScalarPrefilterKernels().halfSquaredDistances(query, input(prefilter), 0, 0, expected);
        int least = IntStream.range(0, BLOCK).map(i -> expected[i]).min().orElseThrow();

        for (PrefilterKernels kernels : List.of(new ScalarPrefilterKernels(), new SimdPrefilterKernels())) {
            short[] actual = new short[BLOCK];
            assertThat(kernels.halfSquaredDistances(query, input(prefilter), 0, least - 1, actual))
                    .isFalse();
            assertThat(kernels.halfSquaredDistances(query, input(prefilter), 0, least, actual))
                    .isTrue();
            assertThat(actual).containsExactly(expected);
        }
    }
}
