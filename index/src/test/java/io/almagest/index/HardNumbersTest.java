package io.almagest.index;

import static io.almagest.index.Fixture.vector;
import static org.assertj.core.api.Assertions.assertThat;

import io.almagest.index.bound.Bound;
import io.almagest.index.bound.PruningOptions;
import io.almagest.index.pivot.PivotSelection;
import io.almagest.index.search.Neighbour;
import io.almagest.index.segment.MergePolicy;
import io.almagest.index.space.Space;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Random;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Small inputs on which float arithmetic is known to lose neighbours. */
class HardNumbersTest {
    private static final Space PLANE = Fixture.space("euclidean");

    static List<PruningOptions> filterings() {
        return Fixture.FILTERINGS;
    }

    @ParameterizedTest
    @MethodSource("filterings")
    void aLargeOffsetCancelsNothing(PruningOptions pruning) {
        Fixture fixture =
                Fixture.indexed(PLANE, List.of(vector(10004, 10006), vector(10001, 10002), vector(10000, 10000)), 3);

        assertThat(fixture.knn(vector(10000, 10000), 3, pruning))
                .containsExactly(
                        new Neighbour("2", 0), new Neighbour("1", Math.sqrt(5)), new Neighbour("0", Math.sqrt(52)));
    }

    @ParameterizedTest
    @MethodSource("filterings")
    void theRadiusIsInclusive(PruningOptions pruning) {
        Fixture fixture = Fixture.indexed(PLANE, List.of(vector(3, 4), vector(6, 8), vector(-6, -8)), 3);

        assertThat(fixture.range(vector(0, 0), 5, pruning)).containsExactly(new Neighbour("0", 5));
        assertThat(fixture.range(vector(0, 0), Math.nextDown(5.0), pruning)).isEmpty();
    }

    @ParameterizedTest
    @EnumSource(names = {"CIRCLE", "LINE"})
    void boundsThatAreTightLoseNothing(Shape shape) {
        Random random = new Random(2);
        Fixture fixture = Fixture.indexed(PLANE, shape.sample(2000, 2, random), 16);

        shape.sample(200, 2, random).forEach(query -> fixture.assertEqualsScan(query, 10));
    }

    @ParameterizedTest
    @EnumSource
    void identicalObjectsAreOrderedById(PivotSelection selection) {
        Fixture fixture = Fixture.holding(PLANE, Collections.nCopies(200, vector(1, 2)));
        fixture.choosePivots(selection, 8, 1);
        fixture.index.forceMerge();

        fixture.assertEqualsScan(vector(1, 2), 4);
        assertThat(fixture.knn(vector(0, 0), 4, PruningOptions.by(Bound.AUTO)))
                .extracting(Neighbour::id)
                .containsExactly("0", "1", "10", "100");
    }

    @Test
    void pivotsThatCoincideOrNearlyDoAreHarmless() {
        Random random = new Random(3);
        Fixture fixture = Fixture.holding(PLANE, Shape.CIRCLE.sample(2000, 2, random));
        fixture.usePivots(List.of(vector(100, 0), vector(100, 0), vector(100, 1e-6), vector(100, 1e-30)));
        fixture.index.forceMerge();

        Shape.CIRCLE.sample(50, 2, random).forEach(query -> fixture.assertEqualsScan(query, 10));
    }

    @ParameterizedTest
    @ValueSource(doubles = {1e20, 1e-30})
    void cosineIgnoresTheLengthOfTheQuery(double length) {
        Fixture fixture = Fixture.indexed(Fixture.space("cosine"), Shape.GRID.sample(500, 64, new Random(4)), 16);
        double[] ones = new double[64];
        double[] scaled = new double[64];
        Arrays.fill(ones, 1);
        Arrays.fill(scaled, length);

        assertThat(fixture.knn(vector(scaled), 20, PruningOptions.by(Bound.AUTO)))
                .isEqualTo(fixture.scan(vector(ones)).subList(0, 20));
    }

    @Test
    void tiesAreBrokenByUtf8BytesAndNotByUtf16() {
        Fixture fixture = new Fixture(PLANE, MergePolicy.ON_HEAP);
        fixture.write(Map.of("😀", vector(1, 1), "\uFFFD", vector(1, 1), "z", vector(1, 1)), List.of());

        assertThat(fixture.knn(vector(0, 0), 2, PruningOptions.by(Bound.AUTO)))
                .extracting(Neighbour::id)
                .containsExactly("z", "\uFFFD");
    }
}
