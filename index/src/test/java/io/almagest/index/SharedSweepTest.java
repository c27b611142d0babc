package io.almagest.index;

import static org.assertj.core.api.Assertions.assertThat;

import io.almagest.index.bound.Bound;
import io.almagest.index.bound.PruningOptions;
import io.almagest.index.search.SearchCounts;
import io.almagest.index.search.TopKCollector;
import io.almagest.index.space.Datum;
import java.nio.file.Path;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** Long vectors, which lone queries sweep through the 4-bit pre-filter, and tiles through matrix products. */
class SharedSweepTest {
    private static final int DIMENSION = 90;

    private final Random random = new Random(1);

    @TempDir
    Path directory;

    private void assertEqualsScan(SpaceKind kind, Shape shape, int pivots) {
        new Scenario(
                        kind.create(DIMENSION, random),
                        () -> kind.value(shape, DIMENSION, random),
                        4500,
                        pivots,
                        directory)
                .assertEqualsScan(Stream.concat(
                                kind.values(3, shape, DIMENSION, random).stream(),
                                Stream.of(kind.value(Shape.MIXED_SCALES, DIMENSION, random)))
                        .toList());
    }

    @ParameterizedTest
    @EnumSource
    void aSimplexThatSpansTheDataEqualsAScan(Shape shape) {
        assertEqualsScan(SpaceKind.EUCLIDEAN, shape, 96);
    }

    @ParameterizedTest
    @EnumSource
    void aSimplexThatPrunesNothingEqualsAScan(Shape shape) {
        assertEqualsScan(SpaceKind.EUCLIDEAN, shape, 8);
    }

    @ParameterizedTest
    @EnumSource(names = {"COSINE", "WEIGHTED", "JENSEN_SHANNON"})
    void otherHilbertSpacesEqualAScan(SpaceKind kind) {
        assertEqualsScan(kind, Shape.UNIFORM, kind == SpaceKind.COSINE ? 96 : 8);
    }

    /** In noise no box prunes, so a block is left unvisited only if a pre-filter or a product has emptied it. */
    @Test
    void bothWaysEmptyMostBlocks() {
        Fixture noise =
                Fixture.indexed(Fixture.space("euclidean"), Shape.UNIFORM.sample(30_000, DIMENSION, random), 96);
        List<Datum> queries = Shape.UNIFORM.sample(70, DIMENSION, random);
        List<TopKCollector> nearest =
                queries.stream().map(query -> new TopKCollector(1)).toList();

        List<SearchCounts> together = noise.searchAll(queries, nearest);
        SearchCounts alone = noise.search(queries.get(0), PruningOptions.AUTO, new TopKCollector(1));

        assertThat(together).allMatch(counts -> counts.visitedBlocks() < counts.blocks() / 8);
        assertThat(alone.visitedBlocks()).isLessThan(alone.blocks() * 3 / 4);
        IntStream.range(0, queries.size())
                .forEach(i -> assertThat(nearest.get(i).hits())
                        .isEqualTo(noise.knn(queries.get(i), 1, PruningOptions.by(Bound.NONE))));
    }

    /** More queries than one panel holds, and more coordinates than one pass multiplies. */
    @Test
    void aFullTileOnNoiseEqualsAScan() {
        Fixture noise = Fixture.indexed(Fixture.space("euclidean"), Shape.OFFSET.sample(5000, 201, random), 4);
        List<Datum> queries = Shape.OFFSET.sample(100, 201, random);
        List<TopKCollector> nearest =
                queries.stream().map(query -> new TopKCollector(5)).toList();

        noise.searchAll(queries, nearest);

        IntStream.range(0, queries.size())
                .forEach(i -> assertThat(nearest.get(i).hits())
                        .isEqualTo(noise.knn(queries.get(i), 5, PruningOptions.by(Bound.NONE))));
    }
}
