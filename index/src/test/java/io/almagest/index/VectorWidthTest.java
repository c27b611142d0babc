package io.almagest.index;

import static org.assertj.core.api.Assertions.assertThat;

import io.almagest.index.bound.PruningOptions;
import io.almagest.index.search.SearchCounts;
import io.almagest.index.search.TopKCollector;
import io.almagest.index.space.Datum;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** Holds searches to a scan through every kernel. It is small, since the build repeats it at each vector width. */
@Tag("simd")
@Tag("every-width")
class VectorWidthTest {
    private final Random random = new Random(1);

    @ParameterizedTest
    @EnumSource
    void everySpaceEqualsAScan(SpaceKind kind) {
        assertEqualsScan(kind, Shape.UNIFORM, 19);
    }

    /** Long enough for quantized vectors, for an early exit from a sum, and for a tail at every width. */
    @ParameterizedTest
    @EnumSource
    void longVectorsEqualAScan(Shape shape) {
        assertEqualsScan(SpaceKind.EUCLIDEAN, shape, 157);
    }

    @Test
    void aTileEqualsAScan() {
        for (int pivots : new int[] {4, 72}) {
            Fixture fixture =
                    Fixture.indexed(Fixture.space("euclidean"), Shape.UNIFORM.sample(4000, 70, random), pivots);
            List<Datum> queries = Shape.UNIFORM.sample(9, 70, random);
            List<TopKCollector> nearest =
                    queries.stream().map(query -> new TopKCollector(3)).toList();
            fixture.searchAll(queries, nearest);
            assertThat(nearest.stream().map(TopKCollector::hits))
                    .isEqualTo(queries.stream()
                            .map(query -> fixture.scan(query).subList(0, 3))
                            .toList());
        }
    }

    @Test
    void aSearchThroughThePrefilterEqualsAScan() {
        Fixture fixture = Fixture.indexed(Fixture.space("euclidean"), Shape.UNIFORM.sample(20_000, 30, random), 36);
        for (Datum query : Shape.UNIFORM.sample(3, 30, random)) {
            TopKCollector nearest = new TopKCollector(3);
            SearchCounts counts = fixture.search(query, PruningOptions.AUTO, nearest);

            assertThat(nearest.hits()).isEqualTo(fixture.scan(query).subList(0, 3));
            assertThat(counts.visitedBlocks())
                    .as("in uniform noise, only the pre-filter prunes whole blocks")
                    .isLessThan(counts.blocks() / 2);
        }
    }

    private void assertEqualsScan(SpaceKind kind, Shape shape, int dimension) {
        List<Datum> values = kind.values(200, shape, dimension, random);
        Fixture fixture = Fixture.indexed(kind.create(dimension, random), values, 20);

        fixture.assertEqualsScan(kind.value(shape, dimension, random), 5);
        fixture.assertEqualsScan(values.get(0), 3);
    }
}
