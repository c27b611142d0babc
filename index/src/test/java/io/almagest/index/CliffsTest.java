package io.almagest.index;

import static org.assertj.core.api.Assertions.assertThat;

import io.almagest.index.bound.Bound;
import io.almagest.index.bound.PruningOptions;
import io.almagest.index.kernel.Similarity;
import io.almagest.index.pivot.PivotCount;
import io.almagest.index.pivot.PivotSelection;
import io.almagest.index.search.SearchCounts;
import io.almagest.index.search.TopKCollector;
import io.almagest.index.space.Datum;
import io.almagest.index.space.Geometry;
import io.almagest.index.space.Space;
import io.almagest.index.space.plugin.PluginSpace;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;

/** An oddity in the data must cost a search little, and change no answer. */
class CliffsTest {
    private static final int OBJECTS = 8000;
    private static final int DIMENSION = 8;
    private static final Space EUCLIDEAN = Fixture.space("euclidean");

    private final Random random = new Random(1);

    private double[] uniform(double offset) {
        return random.doubles(DIMENSION, offset, offset + 1).toArray();
    }

    private Datum withFirst(double value) {
        double[] vector = uniform(0);
        vector[0] = value;
        return Fixture.vector(vector);
    }

    /** Indexes the values under the pivots that a collection would choose. */
    private static Fixture indexed(Space space, int objects, IntFunction<Datum> valueOfRow) {
        List<Datum> values = IntStream.range(0, objects).mapToObj(valueOfRow).toList();
        Fixture fixture = Fixture.holding(space, values);
        fixture.usePivots(PivotCount.choose(space, values.subList(0, 1500), objects, PivotSelection.DEFAULT, 24, 0));
        fixture.index.forceMerge();
        return fixture;
    }

    private static SearchCounts work(Fixture fixture, Datum query) {
        return fixture.search(query, PruningOptions.AUTO, new TopKCollector(10));
    }

    private static void assertMeasuresAtMost(double share, Fixture fixture, Datum query) {
        assertThat(work(fixture, query).distanceComputations()).isLessThan((long) (share * fixture.objects.size()));
        fixture.assertEqualsScan(query, 10);
    }

    @ParameterizedTest
    @CsvSource({"-99, 200", "-9999, 200", "999999, 200", "999999, 10", "1e20, 8000", "9.97e36, 8000", "9.97e36, 200"})
    void aMissingValueCodeCostsItsOwnBlockAtMost(double code, int rowsPerCode) {
        Fixture fixture =
                indexed(EUCLIDEAN, OBJECTS, row -> withFirst(row % rowsPerCode == 7 ? code : random.nextDouble()));

        assertMeasuresAtMost(0.015, fixture, Fixture.vector(uniform(0)));
        fixture.assertEqualsScan(withFirst(code), 10);
    }

    @Test
    void aColumnOfAnotherScaleKeepsTheOtherAxes() {
        assertMeasuresAtMost(0.04, indexed(EUCLIDEAN, OBJECTS, row -> withFirst(row % 3 * 1e5)), withFirst(1e5));
    }

    @ParameterizedTest
    @CsvSource({"1, 1000", "2, 0"})
    void theErrorOfAQuadraticFormStaysOutOfTheSimplex(double deviation, double offset) {
        double[][] matrix = new double[DIMENSION][DIMENSION];
        for (int i = 0; i < DIMENSION; i++) {
            int row = i;
            Arrays.setAll(matrix[i], j -> (float) Math.exp(-Math.pow((row - j) / deviation, 2) / 2));
        }
        Fixture fixture =
                indexed(Fixture.space("quadratic-form", matrix), OBJECTS, row -> Fixture.vector(uniform(offset)));

        assertMeasuresAtMost(0.01, fixture, Fixture.vector(uniform(offset)));
    }

    @Test
    void nearlyFlatHistogramsKeepTheirAxes() {
        Fixture fixture = indexed(Fixture.space("jensen-shannon"), OBJECTS, row -> Fixture.vector(uniform(1000)));

        assertMeasuresAtMost(0.01, fixture, Fixture.vector(uniform(1000)));
    }

    private Datum signature(float weight) {
        return new Datum.Signature(new float[] {weight, 1}, new float[][] {
            {random.nextFloat(), random.nextFloat()}, {random.nextFloat(), 0}
        });
    }

    @Test
    void aHeavySignatureCostsOneDistanceAndNoneOnceDeleted() {
        Fixture fixture =
                indexed(Fixture.signatures(Similarity.GAUSSIAN, 3.0), 3000, row -> signature(row == 5 ? 1e6f : 1));
        Datum query = signature(1);
        assertMeasuresAtMost(0.02, fixture, query);
        fixture.assertEqualsScan(fixture.objects.get("5"), 3);

        fixture.write(Map.of(), List.of("5"));
        fixture.choosePivots(PivotSelection.RANDOM, 24, 1);
        fixture.index.forceMerge();

        var points = fixture.index.snapshot().segments().get(0).points();
        assertThat(IntStream.range(0, points.size()).mapToDouble(points::errorAllowance))
                .allMatch(error -> error < 1e-4);
    }

    @Test
    void autoFallsBackIfAnOutlierAmongThePivotsErasesTheSimplex() {
        Fixture fixture = Fixture.holding(EUCLIDEAN, Shape.UNIFORM.sample(OBJECTS, DIMENSION, random));
        List<Datum> pivots = new ArrayList<>(Shape.UNIFORM.sample(24, DIMENSION, random));
        pivots.add(withFirst(1e20));
        fixture.usePivots(pivots);
        fixture.index.forceMerge();
        Datum query = Shape.UNIFORM.next(DIMENSION, random);

        assertThat(work(fixture, query).dropped()).containsOnlyKeys("ptolemaic", "triangle");
        assertMeasuresAtMost(0.1, fixture, query);
    }

    @Test
    void autoStopsTestingTrianglesWhereTheyPruneTooLittle() {
        Fixture noise = Fixture.indexed(Fixture.space("manhattan"), Shape.UNIFORM.sample(20_000, 24, random), 16);
        Datum query = Shape.UNIFORM.next(24, random);
        long explicit = noise.search(query, PruningOptions.by(Bound.TRIANGLE), new TopKCollector(10))
                .dropped()
                .get("triangle");

        assertThat(explicit).isBetween(20L, 2000L);
        assertThat(work(noise, query).dropped().get("triangle")).isLessThan(explicit / 3);
    }

    @ParameterizedTest
    @EnumSource
    void choosingPivotsKeepsToItsTimeBudget(PivotSelection selection) {
        for (double nanos : new double[] {1e4, 1e5, 3e6}) {
            AtomicLong distances = new AtomicLong();
            List<Datum> sample = Shape.UNIFORM.sample(600, 2, random);

            List<Datum> pivots = PivotCount.choose(costing(nanos, distances), sample, 1_000_000, selection, 0, 1);

            assertThat(pivots).hasSizeGreaterThanOrEqualTo(16);
            assertThat(distances.get() * nanos).as("at %s ns a distance", nanos).isLessThan(3e9);
        }
    }

    private static Space costing(double nanos, AtomicLong distances) {
        return new PluginSpace<>(new TestDistance(
                "costly",
                Geometry.METRIC,
                (a, b) -> {
                    distances.incrementAndGet();
                    return Math.sqrt(TestDistance.squaredEuclidean(a, b));
                },
                nanos));
    }
}
