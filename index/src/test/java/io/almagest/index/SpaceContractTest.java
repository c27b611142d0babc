package io.almagest.index;

import static org.assertj.core.api.Assertions.assertThat;

import io.almagest.index.bound.Filtering;
import io.almagest.index.search.Neighbour;
import io.almagest.index.space.Datum;
import io.almagest.index.space.Point;
import io.almagest.index.space.Rounding;
import io.almagest.index.space.Space;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.stream.Stream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.MethodSource;

/** Holds every space to a scan, under every bound, on every shape of data. */
class SpaceContractTest {
    static Stream<Arguments> cases() {
        return Arrays.stream(VectorSpaceKind.values())
                .flatMap(kind -> Arrays.stream(Shape.values())
                        .flatMap(shape -> Stream.of(2, 7, 50).map(dimension -> Arguments.of(kind, shape, dimension))));
    }

    @ParameterizedTest(name = "{0} on {1} in {2} dimensions")
    @MethodSource("cases")
    void answersEqualAScan(VectorSpaceKind kind, Shape shape, int dimension) {
        Random random = new Random(dimension);
        List<Datum> values = shape.sample(dimension < 50 ? 500 : 200, dimension, random);
        Fixture fixture = Fixture.indexed(kind.create(dimension, random), values, 10);

        for (int i = 0; i < 2; i++) {
            fixture.assertEqualsScan(shape.next(dimension, random), 1 + random.nextInt(12));
            fixture.assertEqualsScan(values.get(i), 3);
        }
        fixture.assertEqualsScan(Shape.MIXED_SCALES.next(dimension, random), 5);
    }

    @ParameterizedTest(name = "{0} on {1} in {2} dimensions")
    @MethodSource("cases")
    void theErrorStaysWithinWhatTheSpaceStates(VectorSpaceKind kind, Shape shape, int dimension) {
        Random random = new Random(dimension);
        Space space = kind.create(dimension, random);

        for (int i = 0; i < 50; i++) {
            Point a = space.point(shape.next(dimension, random));
            Point b = space.point(shape.next(dimension, random));
            Rounding rounding = Rounding.between(space, a, b.absoluteError());
            double reference = space.toIndexDistance(space.distance(a, b));

            assertThat(space.distance(a, a)).isZero();
            assertThat(rounding.lower(reference)).isLessThanOrEqualTo(rounding.upper(space.indexDistance(a, b)));
            assertThat(rounding.upper(reference)).isGreaterThanOrEqualTo(rounding.lower(space.indexDistance(a, b)));
        }
    }

    @ParameterizedTest
    @EnumSource
    void radiusZeroFindsAStoredObject(VectorSpaceKind kind) {
        Random random = new Random(1);
        List<Datum> values = Shape.UNIFORM.sample(300, 5, random);
        Fixture fixture = Fixture.indexed(kind.create(5, random), values, 8);

        for (Filtering filtering : Fixture.FILTERINGS) {
            for (int i = 0; i < values.size(); i += 7) {
                assertThat(fixture.range(values.get(i), 0, filtering)).containsExactly(new Neighbour("" + i, 0));
            }
        }
    }
}
