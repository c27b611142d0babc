package io.almagest.index;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.almagest.index.search.Neighbour;
import io.almagest.index.space.Datum;
import io.almagest.index.space.Geometry;
import io.almagest.index.space.Space;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The library's front door. */
class ExactIndexTest {
    private static final SpaceSettings EUCLIDEAN = SpaceSettings.of("euclidean");

    private static Map<String, Datum> grid(int count, Random random) {
        return IntStream.range(0, count).boxed().collect(Collectors.toMap(id -> "é" + id, id -> point(random)));
    }

    private static Datum point(Random random) {
        return Fixture.vector(random.nextInt(20), random.nextInt(20), random.nextInt(20));
    }

    @ParameterizedTest
    @ValueSource(ints = {0, 1, 70, 6000})
    void answersEqualAScanWithTiesBrokenById(int count) {
        Random random = new Random(count);
        Map<String, Datum> objects = grid(count, random);
        Space space = Spaces.BUILT_IN.create(EUCLIDEAN);
        ExactIndex index = ExactIndex.of(EUCLIDEAN, objects);

        for (int i = 0; i < 20; i++) {
            Datum query = point(random);
            List<Neighbour> scan = objects.entrySet().stream()
                    .map(object -> new Neighbour(
                            object.getKey(), space.distance(space.point(query), space.point(object.getValue()))))
                    .sorted()
                    .toList();
            assertThat(index.nearest(query, 7)).isEqualTo(scan.stream().limit(7).toList());
            assertThat(index.within(query, 5))
                    .isEqualTo(scan.stream().filter(hit -> hit.distance() <= 5).toList());
        }
    }

    @Test
    void badInputIsNamed() {
        ExactIndex index = ExactIndex.of(EUCLIDEAN, grid(3, new Random(1)));
        TestDistance squared = new TestDistance("squared", Geometry.METRIC, TestDistance::squaredEuclidean);

        assertThatThrownBy(() -> ExactIndex.of(EUCLIDEAN, Map.of("a", Fixture.vector(Double.NaN))))
                .hasMessageContainingAll("'a'", "NaN");
        assertThatThrownBy(() -> ExactIndex.of(squared, grid(500, new Random(1))))
                .hasMessageContaining("claims to be a metric");
        assertThatThrownBy(() -> index.nearest(Fixture.vector(1), 1)).hasMessageContaining("dimension is 3");
        assertThatThrownBy(() -> index.nearest(Fixture.vector(1, 1, 1), 0)).hasMessageContaining("k is 0");
        assertThatThrownBy(() -> index.within(Fixture.vector(1, 1, 1), Double.NaN))
                .hasMessageContaining("0 or more");
    }
}
