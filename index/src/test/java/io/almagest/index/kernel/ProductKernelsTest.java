package io.almagest.index.kernel;

import static io.almagest.index.kernel.BlockKernels.BLOCK;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import io.almagest.index.memory.Int32Slice;
import java.util.Arrays;
import java.util.Random;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Holds this JVM's product kernels to their definitions, on small integers, whose sums are exact in any order. */
@Tag("every-width")
class ProductKernelsTest {
    private static final ProductKernels KERNELS = ProductKernels.INSTANCE;

    private final Random random = new Random(1);

    private float[] integers(int length) {
        float[] values = new float[length];
        for (int i = 0; i < length; i++) {
            values[i] = random.nextInt(21) - 10;
        }
        return values;
    }

    @ParameterizedTest
    @ValueSource(ints = {1, 2, 17, 100})
    void aProductInTwoStagesIsThePlainOne(int depth) {
        float[] panel = integers(depth * BLOCK);
        float[] rows = integers(9 * (depth + 3));
        float[] products = integers(9 * BLOCK);
        float[] expected = products.clone();
        int[] chosen = {0, 2, 3, 5, 6, 8, 8, 8};
        for (int row : chosen) {
            for (int i = 0; i < BLOCK; i++) {
                expected[row * BLOCK + i] = 0;
                for (int c = 0; c < depth; c++) {
                    expected[row * BLOCK + i] += rows[row * (depth + 3) + c] * panel[c * BLOCK + i];
                }
            }
        }

        for (int first = 0; first < chosen.length; first += ProductKernels.ROWS) {
            KERNELS.multiply(panel, 0, (depth + 1) / 2, rows, depth + 3, chosen, first, products);
            KERNELS.multiply(panel, (depth + 1) / 2, depth, rows, depth + 3, chosen, first, products);
        }

        assertThat(products).isEqualTo(expected);
    }

    @Test
    void theTestsAreInclusive() {
        int[] chosen = {9, 9, 9, 9, 3, 0, 1, 2};
        for (int trial = 0; trial < 50; trial++) {
            float[] products = integers(4 * BLOCK);
            float[] panel = integers(3 * BLOCK);
            float[] least = integers(BLOCK);
            float[] weights = integers(8);
            float[] margins = new float[8];
            int any = 0;
            for (int j = 4; j < 8; j++) {
                int row = chosen[j];
                float weight = weights[j];
                double[] scores = IntStream.range(0, BLOCK)
                        .mapToDouble(i -> products[row * BLOCK + i] + weight * panel[2 * BLOCK + i] - least[i])
                        .toArray();
                float margin =
                        (float) Arrays.stream(scores).max().orElseThrow() + new int[] {-40, 0, 1}[random.nextInt(3)];
                long expected = IntStream.range(0, BLOCK)
                        .filter(i -> scores[i] >= margin)
                        .mapToLong(i -> 1L << i)
                        .sum();
                margins[j] = margin;
                any |= expected == 0 ? 0 : 1 << (j - 4);

                assertThat(KERNELS.atLeast(products, row, weight, panel, 2, least, margin))
                        .isEqualTo(expected);
            }
            assertThat(KERNELS.anyAtLeast(products, chosen, 4, weights, panel, 2, least, margins))
                    .isEqualTo(any);
        }
    }

    @ParameterizedTest
    @ValueSource(ints = {1, 16, 17, 32})
    void decodingGivesWhatWasPackedLessItsError(int columns) {
        double[][] offsets = Stream.generate(() -> random.doubles(BLOCK, -9, 9).toArray())
                .limit(columns)
                .toArray(double[][]::new);
        double[][] errors = Stream.of(offsets).map(double[]::clone).toArray(double[][]::new);
        float[] centres = integers(columns);
        int[] packed = QuantizedBlock.pack(centres, errors, Int8Quantizer.stepFor(9));
        float[] panel = new float[(2 + columns) * BLOCK];
        float[] halfSquares = new float[BLOCK];

        KERNELS.decode(new KernelInput(Int32Slice.of(packed)), 0, columns, panel, 2, new float[columns]);
        KERNELS.addHalfSquares(panel, 2, 2 + columns, halfSquares, halfSquares);

        for (int i = 0; i < BLOCK; i++) {
            double square = 0;
            for (int c = 0; c < columns; c++) {
                double value = centres[c] + offsets[c][i] - errors[c][i];
                assertThat((double) panel[(2 + c) * BLOCK + i]).isCloseTo(value, within(1e-5));
                square += value * value;
            }
            assertThat((double) halfSquares[i]).isCloseTo(square / 2, within(0.01));
        }
    }

    @ParameterizedTest
    @ValueSource(ints = {1, 15, 16, 37})
    void centringReturnsTheSquaredLength(int dimension) {
        float[] origin = integers(dimension);
        float[] rows = integers(5 + dimension);
        float[] expected = rows.clone();
        float square = 0;
        for (int c = 0; c < dimension; c++) {
            expected[5 + c] -= origin[c];
            square += expected[5 + c] * expected[5 + c];
        }

        assertThat(KERNELS.centre(rows, 5, origin)).isEqualTo(square);
        assertThat(rows).isEqualTo(expected);
    }
}
