package io.almagest.index;

import static org.assertj.core.api.Assertions.assertThat;

import io.almagest.index.bound.Bound;
import io.almagest.index.bound.PruningOptions;
import io.almagest.index.pivot.PivotSelection;
import io.almagest.index.pivot.PivotSet;
import io.almagest.index.search.IndexQuery;
import io.almagest.index.search.IndexSearcher;
import io.almagest.index.search.Neighbour;
import io.almagest.index.search.PausableSearch;
import io.almagest.index.search.SearchCounts;
import io.almagest.index.search.TiledSearch;
import io.almagest.index.search.TopKCollector;
import io.almagest.index.space.Datum;
import io.almagest.index.space.Point;
import io.almagest.index.space.Space;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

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

    /** They are too few for a product. */
    @Test
    void twoQueriesKeepTheirOwnPrefilters() {
        Fixture noise = Fixture.indexed(Fixture.space("euclidean"), Shape.UNIFORM.sample(20_000, 30, random), 36);
        List<Datum> queries = Shape.UNIFORM.sample(2, 30, random);

        assertThat(noise.searchAll(queries, List.of(new TopKCollector(3), new TopKCollector(3))))
                .containsExactlyElementsOf(queries.stream()
                        .map(query -> noise.search(query, PruningOptions.AUTO, new TopKCollector(3)))
                        .toList());
    }

    @Test
    void aTileMayHoldQueriesOnDifferentSnapshots() {
        Fixture fixture = Fixture.indexed(Fixture.space("euclidean"), Shape.UNIFORM.sample(6000, 30, random), 36);
        List<PausableSearch> tile = new ArrayList<>();
        List<TopKCollector> found = new ArrayList<>();
        List<List<Neighbour>> expected = new ArrayList<>();
        for (int queries : new int[] {1, 7, 4}) {
            IndexSearcher snapshot = fixture.searcher();
            for (Datum query : Shape.UNIFORM.sample(queries, 30, random)) {
                found.add(new TopKCollector(3));
                expected.add(fixture.scan(query).subList(0, 3));
                tile.add(new PausableSearch(
                        () -> snapshot,
                        () -> new IndexQuery(fixture.space.point(query), PruningOptions.AUTO),
                        found.get(tile.size()),
                        PausableSearch.Gate.OPEN));
            }
            fixture.write(Fixture.named(Shape.UNIFORM.sample(3000, 30, random)), List.of());
            fixture.index.forceMerge();
        }

        TiledSearch.run(tile, () -> false);

        assertThat(found.stream().map(TopKCollector::hits)).isEqualTo(expected);
    }

    /** Strides of every width, with turns that end inside them, and queries that leave a tile and come back. */
    @ParameterizedTest
    @ValueSource(ints = {3, 40, 400})
    void interruptedStridesEqualAScan(int stepsPerTurn) {
        Fixture noise = Fixture.indexed(Fixture.space("euclidean"), Shape.UNIFORM.sample(17_000, 30, random), 36);
        List<Datum> queries = Shape.UNIFORM.sample(9, 30, random);
        List<TopKCollector> nearest =
                queries.stream().map(query -> new TopKCollector(40)).toList();
        List<PausableSearch> all = IntStream.range(0, queries.size())
                .mapToObj(i -> noise.pausable(queries.get(i), nearest.get(i), PausableSearch.Gate.OPEN))
                .toList();

        while (!all.stream().allMatch(PausableSearch::isFinished)) {
            TiledSearch.run(
                    all.stream().filter(search -> random.nextInt(3) > 0).toList(),
                    () -> random.nextInt(stepsPerTurn) == 0);
        }

        assertThat(nearest.stream().map(TopKCollector::hits))
                .isEqualTo(queries.stream()
                        .map(query -> noise.scan(query).subList(0, 40))
                        .toList());
    }

    @Test
    void aBatchWhoseGateClosesCountsOnlyWholeAnswers() {
        Fixture fixture = Fixture.indexed(Fixture.space("euclidean"), Shape.UNIFORM.sample(2000, 4, random), 8);
        List<Datum> queries = Shape.UNIFORM.sample(600, 4, random);
        List<TopKCollector> nearest =
                queries.stream().map(query -> new TopKCollector(3)).toList();

        List<SearchCounts> counts = fixture.searcher()
                .searchAll(
                        queries.stream()
                                .map(query -> new IndexQuery(fixture.space.point(query), PruningOptions.AUTO))
                                .toList(),
                        nearest,
                        distances -> nearest.get(300).radius() == Double.POSITIVE_INFINITY);

        assertThat(counts).hasSizeBetween(200, 300).allMatch(each -> each.pivotDistances() == 8);
        IntStream.range(0, counts.size())
                .forEach(i -> assertThat(nearest.get(i).hits())
                        .isEqualTo(fixture.knn(queries.get(i), 3, PruningOptions.by(Bound.NONE))));
    }

    /** The first axes of their simplex hold nearly as much of the variance as any axes can. */
    @Test
    void theDefaultPivotsPutTheWidestAxesFirst() {
        Space space = Fixture.space("euclidean");
        List<Datum> sample = Stream.generate(() -> Fixture.vector(IntStream.range(0, 200)
                        .mapToDouble(c -> random.nextGaussian() * Math.pow(0.98, c))
                        .toArray()))
                .limit(3000)
                .toList();
        PivotSet pivots = new PivotSet(space, 1, PivotSelection.DEFAULT.choose(space, sample, 64, 1));
        double[] variances = new double[63];
        for (Datum value : sample) {
            Point point = space.point(value);
            double[] apex = pivots.basis()
                    .place(pivots.distancesFrom(point), pivots.roundingFrom(point))
                    .coordinates();
            Arrays.setAll(
                    variances,
                    axis -> variances[axis]
                            + Math.pow(apex[axis] * pivots.basis().unit(), 2) / sample.size());
        }

        for (int axes : new int[] {15, 63}) {
            double most = IntStream.range(0, axes)
                    .mapToDouble(c -> Math.pow(0.98, 2 * c))
                    .sum();
            assertThat(Arrays.stream(variances, 0, axes).sum()).isGreaterThan(0.98 * most);
        }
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
