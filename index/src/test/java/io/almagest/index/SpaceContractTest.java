package io.almagest.index;

import static org.assertj.core.api.Assertions.assertThat;

import io.almagest.index.analysis.GeometryAudit;
import io.almagest.index.bound.PruningOptions;
import io.almagest.index.search.Neighbour;
import io.almagest.index.search.TopKCollector;
import io.almagest.index.space.Datum;
import io.almagest.index.space.DistanceEstimator;
import io.almagest.index.space.Point;
import io.almagest.index.space.PointStore;
import io.almagest.index.space.Rounding;
import io.almagest.index.space.Space;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.MethodSource;

/** Holds every space to a scan, under every bound that it allows, on every shape of data. */
class SpaceContractTest {
    static Stream<Arguments> cases() {
        return Arrays.stream(SpaceKind.values())
                .flatMap(kind -> Arrays.stream(Shape.values())
                        .flatMap(shape -> Stream.of(2, 7, 50).map(dimension -> Arguments.of(kind, shape, dimension))));
    }

    @ParameterizedTest(name = "{0} on {1} in {2} dimensions")
    @MethodSource("cases")
    void answersEqualAScanAndErrorsStayWithinWhatTheSpaceStates(SpaceKind kind, Shape shape, int dimension) {
        Random random = new Random(dimension);
        Space space = kind.create(dimension, random);
        List<Datum> values = kind.values(dimension < 50 ? 260 : 90, shape, dimension, random);
        Fixture fixture = Fixture.indexed(space, values, dimension < 50 ? 8 : 20);

        fixture.assertEqualsScan(kind.value(shape, dimension, random), 1 + random.nextInt(12));
        fixture.assertEqualsScan(values.get(0), 3);
        fixture.assertEqualsScan(kind.value(Shape.MIXED_SCALES, dimension, random), 5);

        for (int i = 0; i < 20; i++) {
            Point a = space.point(values.get(i));
            Point b = space.point(values.get(i + 20));
            Rounding rounding = Rounding.between(space, a, b.absoluteError());
            double reference = space.toIdealScale(space.distance(a, b));

            assertThat(space.distance(a, a)).isZero();
            assertThat(rounding.lower(reference)).isLessThanOrEqualTo(rounding.upper(space.indexDistance(a, b)));
            assertThat(rounding.upper(reference)).isGreaterThanOrEqualTo(rounding.lower(space.indexDistance(a, b)));
        }
    }

    @ParameterizedTest
    @EnumSource(names = {"EUCLIDEAN", "COSINE", "ANGULAR", "WEIGHTED", "QUADRATIC", "MAHALANOBIS"})
    void anEstimateEnclosesTheReferenceDistance(SpaceKind kind) {
        Random random = new Random(1);
        Space space = kind.create(50, random);
        int estimated = 0;
        for (Shape shape : Shape.values()) {
            List<Datum> values = new ArrayList<>(kind.values(60, shape, 50, random));
            float[] opposite = ((Datum.Dense) values.get(0)).values().clone();
            IntStream.range(0, opposite.length).forEach(i -> opposite[i] = -opposite[i]);
            values.add(new Datum.Dense(opposite));
            PointStore store = Fixture.indexed(space, values, 2)
                    .index
                    .snapshot()
                    .segments()
                    .get(0)
                    .points();
            Point query = space.point(values.get(0));
            DistanceEstimator estimator =
                    space.distanceComputer(query, store).estimator().orElse(null);
            for (int slot = 0; estimator != null && slot < store.size(); slot++) {
                double distance = space.distance(query, space.decode(store, slot));
                assertThat(estimator.exactDistance(slot)).isEqualTo(distance);
                if (estimator.estimate(slot, distance)) {
                    assertThat(distance).as("%s", shape).isBetween(estimator.lower(), estimator.upper());
                    estimated++;
                }
            }
        }
        assertThat(estimated).isGreaterThan(100);
    }

    @ParameterizedTest
    @EnumSource
    void radiusZeroFindsAStoredObject(SpaceKind kind) {
        Random random = new Random(1);
        List<Datum> values = kind.values(300, Shape.UNIFORM, 5, random);
        Fixture fixture = Fixture.indexed(kind.create(5, random), values, 8);

        for (PruningOptions pruning : fixture.filterings()) {
            for (int i = 0; i < values.size(); i += 30) {
                assertThat(fixture.range(values.get(i), 0, pruning)).contains(new Neighbour("" + i, 0));
            }
        }
    }

    @ParameterizedTest
    @EnumSource
    void itsGeometryPassesTheAudit(SpaceKind kind) {
        Random random = new Random(1);
        for (Shape shape : List.of(Shape.UNIFORM, Shape.CIRCLE, Shape.LINE)) {
            assertThat(GeometryAudit.refutation(
                            kind.create(3, random), kind.values(20, shape, 3, random), Integer::toString))
                    .isEmpty();
        }
    }

    @ParameterizedTest
    @EnumSource
    void aTileOfQueriesGetsTheSameAnswers(SpaceKind kind) {
        Random random = new Random(1);
        Fixture fixture = Fixture.indexed(kind.create(18, random), kind.values(2600, Shape.UNIFORM, 18, random), 18);
        fixture.write(Map.of("late", kind.value(Shape.UNIFORM, 18, random)), List.of("1", "2", "3"));
        List<Datum> queries = kind.values(4, Shape.UNIFORM, 18, random);
        List<TopKCollector> hits =
                queries.stream().map(query -> new TopKCollector(40)).toList();

        fixture.searchAll(queries, hits);

        IntStream.range(0, 4)
                .forEach(i -> assertThat(hits.get(i).hits())
                        .isEqualTo(fixture.scan(queries.get(i)).subList(0, 40)));
    }
}
