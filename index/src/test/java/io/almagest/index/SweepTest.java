package io.almagest.index;

import static org.assertj.core.api.Assertions.assertThat;

import io.almagest.index.bound.Bound;
import io.almagest.index.bound.PruningOptions;
import io.almagest.index.search.Neighbour;
import io.almagest.index.search.SearchCounts;
import io.almagest.index.search.TopKCollector;
import io.almagest.index.space.Datum;
import io.almagest.index.space.Space;
import java.util.List;
import java.util.Map;
import java.util.Random;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** Searches that must sweep most blocks, as they do in many dimensions: alone, and together in a tile. */
class SweepTest {
    private static final Space SPACE = Fixture.space("euclidean");
    private static final int DIMENSION = 30;
    private static final PruningOptions AUTO = PruningOptions.by(Bound.AUTO);

    @ParameterizedTest
    @EnumSource
    void aSweepEqualsAScan(Shape shape) {
        Random random = new Random(shape.name().hashCode());
        Fixture fixture = Fixture.indexed(SPACE, shape.sample(9000, DIMENSION, random), 36);
        fixture.write(
                Map.of(), random.ints(500, 0, 9000).mapToObj(Integer::toString).toList());
        List<Datum> queries = shape.sample(6, DIMENSION, random);
        List<TopKCollector> nearest =
                queries.stream().map(query -> new TopKCollector(3)).toList();
        fixture.searchAll(queries, nearest);

        for (int i = 0; i < queries.size(); i++) {
            List<Neighbour> all = fixture.scan(queries.get(i));
            double radius = all.get(2).distance();
            assertThat(nearest.get(i).hits()).isEqualTo(all.subList(0, 3));
            assertThat(fixture.knn(queries.get(i), 3, AUTO)).isEqualTo(all.subList(0, 3));
            assertThat(fixture.range(queries.get(i), radius, AUTO))
                    .isEqualTo(all.stream()
                            .takeWhile(hit -> hit.distance() <= radius)
                            .toList());
        }
    }

    @Test
    void theSieveRulesOutBlocksThatNoBoxCan() {
        Random random = new Random(1);
        Fixture noise = Fixture.indexed(SPACE, Shape.UNIFORM.sample(20_000, DIMENSION, random), 36);
        SearchCounts cost = noise.search(Shape.UNIFORM.next(DIMENSION, random), AUTO, new TopKCollector(3));
        assertThat(cost.visitedBlocks()).isLessThan(cost.blocks() / 4);
    }
}
