package io.almagest.index.kernel;

import static io.almagest.index.kernel.BlockKernels.BLOCK;
import static io.almagest.index.kernel.PrefilterPoints.distance;
import static org.assertj.core.api.Assertions.assertThat;

import io.almagest.index.memory.Int32Slice;
import java.util.Random;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

@Tag("every-width")
class Int16PrefilterTest {
    private final Random random = new Random(1);

    private float[] near(float[] centre, double spread) {
        return PrefilterPoints.near(centre, spread, random);
    }

    private float[][] blockAround(float[] centre, double spread) {
        return Stream.generate(() -> near(centre, spread)).limit(BLOCK).toArray(float[][]::new);
    }

    private static KernelInput pack(float[][] points, double error) {
        return new KernelInput(Int32Slice.of(Int16Prefilter.pack(points, error)));
    }

    @ParameterizedTest
    @ValueSource(ints = {1, 2, 20, 33, 129})
    void aPointAtExactlyTheRadiusIsKeptAtAnyScale(int dimension) {
        for (double spread : new double[] {0, 1e-12, 1e-7, 1e-3, 0.1, 1}) {
            float[][] points = blockAround(near(new float[dimension], 1), spread);
            KernelInput prefilter = pack(points, 0);
            for (double away : new double[] {0, spread / 100, spread, 30 * spread, 1e4, 1e16}) {
                for (int i = 0; i < BLOCK; i++) {
                    float[] query = near(points[i], away);
                    long kept = new Int16Prefilter.Query(query, Int16Prefilter.level(prefilter, 0))
                            .within(prefilter, 0, distance(query, points[i]));
                    assertThat((kept >>> i) & 1)
                            .as("spread %s, query %s from point %s", spread, away, i)
                            .isOne();
                }
            }
        }
    }

    @ParameterizedTest
    @ValueSource(ints = {8, 20, 129})
    void nothingMuchFartherThanTheRadiusIsKept(int dimension) {
        float[] centre = near(new float[dimension], 1);
        float[][] points = blockAround(centre, 0.1);
        KernelInput prefilter = pack(points, 0);
        float[] query = near(centre, 0.1);
        double radius = Stream.of(points)
                .mapToDouble(point -> distance(query, point))
                .sorted()
                .toArray()[2];
        long kept = new Int16Prefilter.Query(query, Int16Prefilter.level(prefilter, 0)).within(prefilter, 0, radius);
        assertThat(IntStream.range(0, BLOCK).filter(i -> ((kept >>> i) & 1) == 1))
                .hasSizeBetween(3, BLOCK / 2)
                .allMatch(i -> distance(query, points[i]) < 1.1 * radius);
    }

    @Test
    void theErrorOfThePointsWidensTheRadius() {
        float[][] points = blockAround(new float[20], 0.1);
        float[] query = near(new float[20], 0.1);
        double distance = distance(query, points[0]);
        KernelInput exact = pack(points, 0);
        KernelInput inexact = pack(points, distance / 2);
        Int16Prefilter.Query quantized = new Int16Prefilter.Query(query, Int16Prefilter.level(exact, 0));

        assertThat(quantized.within(exact, 0, distance / 2) & 1).isZero();
        assertThat(quantized.within(inexact, 0, distance / 2) & 1).isOne();
    }
}
