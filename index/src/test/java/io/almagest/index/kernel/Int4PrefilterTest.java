package io.almagest.index.kernel;

import static io.almagest.index.kernel.BlockKernels.BLOCK;
import static org.assertj.core.api.Assertions.assertThat;

import io.almagest.index.memory.Int32Slice;
import java.util.Arrays;
import java.util.Random;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The 4-bit pre-filter may keep too much, but never too little. */
@Tag("every-width")
class Int4PrefilterTest {
    private static final int POINTS = 2 * BLOCK + 5;

    private final Random random = new Random(1);

    private float[][] pointsAround(float[] centre, double spread) {
        return Stream.generate(() -> PrefilterPoints.near(centre, spread, random))
                .limit(POINTS)
                .toArray(float[][]::new);
    }

    private static KernelInput table(float[][] points, double error) {
        double[] errors = new double[BLOCK];
        Arrays.fill(errors, error);
        Int32Slice section = Int32Slice.onHeap(Int4Prefilter.sizeInInts(points[0].length, 3));
        Int4Prefilter.Writer writer = new Int4Prefilter.Writer(points, 3, section);
        for (int block = 0; block < 3; block++) {
            int first = block * BLOCK;
            float[][] padded = new float[BLOCK][];
            Arrays.setAll(padded, i -> points[Math.min(first + i, points.length - 1)]);
            writer.write(block, padded, errors);
        }
        return new KernelInput(section);
    }

    private static boolean keeps(KernelInput table, float[] query, double radius, int point) {
        return (new Int4Prefilter.Query(query, table).within(point / BLOCK, radius) & 1L << point) != 0;
    }

    @ParameterizedTest
    @ValueSource(ints = {1, 3, 65, 130, 512})
    void aPointAtExactlyTheRadiusIsKeptAtAnyScale(int dimension) {
        for (double spread : new double[] {0, 1e-30, 1e-12, 1e-7, 1e-3, 1}) {
            float[][] points = pointsAround(
                    PrefilterPoints.near(new float[dimension], spread < 1e-9 ? spread : 1, random), spread);
            Arrays.fill(points[3], 1);
            KernelInput table = table(points, 0);
            for (double away : new double[] {0, spread / 100, spread, 30 * spread, 1e4, 1e16}) {
                for (int i = 0; i < POINTS; i += 3) {
                    float[] query = PrefilterPoints.near(points[i], away, random);
                    assertThat(keeps(table, query, PrefilterPoints.distance(query, points[i]), i))
                            .as("spread %s, query %s from point %s", spread, away, i)
                            .isTrue();
                }
            }
        }
    }

    @ParameterizedTest
    @ValueSource(ints = {65, 256})
    void aPointAFifthBeyondTheRadiusIsDropped(int dimension) {
        float[][] points = pointsAround(new float[dimension], 1);
        KernelInput table = table(points, 0);
        float[] query = PrefilterPoints.near(new float[dimension], 1, random);

        assertThat(IntStream.range(0, POINTS))
                .noneMatch(i -> keeps(table, query, PrefilterPoints.distance(query, points[i]) / 1.2, i));
    }

    @Test
    void theErrorOfThePointsWidensTheRadius() {
        float[][] points = pointsAround(new float[70], 1);
        double distance = PrefilterPoints.distance(points[1], points[0]);

        assertThat(keeps(table(points, 0), points[1], distance / 2, 0)).isFalse();
        assertThat(keeps(table(points, distance / 2), points[1], distance / 2, 0))
                .isTrue();
        assertThat(keeps(table(points, Double.POSITIVE_INFINITY), points[1], 0, 0))
                .isTrue();
    }
}
