package io.almagest.index.kernel;

import static io.almagest.index.kernel.Kernels.BLOCK;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;

import java.util.Random;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The SIMD kernels against the scalar ones, at lengths around every loop boundary. */
@Tag("simd")
class KernelsTest {
    private final Kernels simd = new SimdKernels();
    private final Kernels scalar = new ScalarKernels();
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

        scalar.raiseBounds(tests, 2, 37, plus, minus, expected);
        simd.raiseBounds(tests, 2, 37, plus, minus, actual);

        assertThat(actual).containsExactly(expected);
        assertThat(simd.countAtMost(actual, expected[0])).isEqualTo(scalar.countAtMost(expected, expected[0]));
    }
}
