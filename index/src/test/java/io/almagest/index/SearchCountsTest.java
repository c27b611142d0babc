package io.almagest.index;

import static org.assertj.core.api.Assertions.assertThat;

import io.almagest.index.bound.Bound;
import io.almagest.index.bound.PruningOptions;
import io.almagest.index.kernel.Int16Columns;
import io.almagest.index.pivot.PivotCount;
import io.almagest.index.pivot.PivotSelection;
import io.almagest.index.pivot.PivotSet;
import io.almagest.index.search.IndexQuery;
import io.almagest.index.search.RangeCollector;
import io.almagest.index.search.SearchCounts;
import io.almagest.index.search.TopKCollector;
import io.almagest.index.space.Datum;
import io.almagest.index.space.Point;
import io.almagest.index.space.Space;
import java.lang.management.ManagementFactory;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.function.BiFunction;
import java.util.function.IntUnaryOperator;
import java.util.function.ToLongFunction;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** The bounds must not only be safe but filter, and a search must say truly what it cost. */
class SearchCountsTest {
    private static final Random RANDOM = new Random(1);
    private static final Space SPACE = Fixture.space("euclidean");
    private static final List<Datum> VALUES = Shape.UNIFORM.sample(20_000, 10, RANDOM);
    private static final List<Datum> QUERIES = Shape.UNIFORM.sample(20, 10, RANDOM);
    private static final List<Datum> PIVOTS = Shape.UNIFORM.sample(20, 10, RANDOM);
    private static final Fixture FIXTURE = Fixture.holding(SPACE, VALUES);

    @BeforeAll
    static void index() {
        FIXTURE.usePivots(PIVOTS);
        FIXTURE.index.forceMerge();
    }

    private interface PairBound {
        double of(double[] q, double[] o, int p, int s, double ps);
    }

    @Test
    void eachBoundLeavesWhatThePapersFormulaLeaves() {
        assertSurvivors(PruningOptions.by(Bound.TRIANGLE), (q, o, p, s, ps) -> Math.abs(q[p] - o[p]));
        assertSurvivors(
                PruningOptions.by(Bound.PTOLEMAIC_PARTIAL),
                (q, o, p, s, ps) -> Math.abs(p - s) == 1 ? (q[p] * o[s] - q[s] * o[p]) / ps : 0);
        assertSurvivors(
                new PruningOptions(Bound.PTOLEMAIC, PruningOptions.ALL_PAIRS),
                (q, o, p, s, ps) -> p == s ? 0 : (q[p] * o[s] - q[s] * o[p]) / ps);
        assertSurvivors(
                new PruningOptions(Bound.COMBINED, PruningOptions.ALL_PAIRS),
                (q, o, p, s, ps) -> p == s ? Math.abs(q[p] - o[p]) : (q[p] * o[s] - q[s] * o[p]) / ps);
    }

    private static void assertSurvivors(PruningOptions pruning, PairBound bound) {
        PivotSet pivots = new PivotSet(SPACE, 1, PIVOTS);
        double[][] gaps =
                PIVOTS.stream().map(SPACE::point).map(pivots::distancesFrom).toArray(double[][]::new);
        double[] q = pivots.distancesFrom(SPACE.point(QUERIES.get(0)));
        double radius = FIXTURE.scan(QUERIES.get(0)).get(49).distance();
        double[] bounds = VALUES.stream()
                .map(value -> pivots.distancesFrom(SPACE.point(value)))
                .mapToDouble(o -> IntStream.range(0, 400)
                        .mapToDouble(i -> bound.of(q, o, i / 20, i % 20, gaps[i / 20][i % 20]))
                        .max()
                        .orElseThrow())
                .toArray();
        // A table entry may be off by one 16-bit step of the unit, 4, and Ptolemy's formula weighs two entries.
        double quantization = 3 * 4 * Int16Columns.STEP;

        assertThat(FIXTURE.search(QUERIES.get(0), pruning, new RangeCollector(radius))
                        .distanceComputations())
                .as("%s", pruning)
                .isBetween(
                        Arrays.stream(bounds).filter(least -> least <= radius).count(),
                        Arrays.stream(bounds)
                                .filter(least -> least <= radius + quantization)
                                .count());
    }

    @Test
    void aSimplexThatSpansTheDataLeavesLittleButTheHits() {
        assertThat(cost(FIXTURE, PruningOptions.by(Bound.SIMPLEX)) / QUERIES.size())
                .isBetween(10L, 40L);
    }

    @Test
    void anUpperBoundTakesMostOfAWideRangeUnmeasured() {
        List<String> ids = new ArrayList<>();
        SearchCounts cost = FIXTURE.members(QUERIES.get(0), 2.3, ids);

        assertThat(cost.includedObjects()).isGreaterThan(ids.size() / 2);
        assertThat(FIXTURE.members(QUERIES.get(0), 9, ids).distanceComputations())
                .isZero();
    }

    @Test
    void autoStopsBoundingWhereNothingPrunes() {
        Random random = new Random(1);
        Fixture noise = Fixture.indexed(SPACE, Shape.UNIFORM.sample(20_000, 80, random), 36);
        Datum query = Shape.UNIFORM.next(80, random);
        ToLongFunction<Bound> dropped = bound -> noise.search(query, PruningOptions.by(bound), new TopKCollector(10))
                .dropped()
                .get("simplex");

        assertThat(dropped.applyAsLong(Bound.SIMPLEX)).isBetween(20L, 2000L);
        assertThat(dropped.applyAsLong(Bound.AUTO)).isLessThan(dropped.applyAsLong(Bound.SIMPLEX) / 2);
        noise.assertEqualsScan(query, 10);
    }

    @Test
    void thePivotCountFollowsTheDimensionOfTheData() {
        IntUnaryOperator chosen = dimension -> PivotCount.choose(
                        SPACE,
                        Shape.UNIFORM.sample(1500, dimension, new Random(1)),
                        1_000_000,
                        PivotSelection.RANDOM,
                        0,
                        1)
                .size();

        assertThat(chosen.applyAsInt(4)).isEqualTo(16);
        assertThat(chosen.applyAsInt(60)).isBetween(48, 96);
    }

    @Test
    void morePairsFilterMore() {
        List<Long> costs = Stream.of(1, 8, 64, PruningOptions.ALL_PAIRS)
                .map(pairs -> cost(FIXTURE, new PruningOptions(Bound.PTOLEMAIC, pairs)))
                .toList();

        assertThat(costs).isSortedAccordingTo(Comparator.reverseOrder()).doesNotHaveDuplicates();
    }

    @Test
    void incrementalPivotsFilterMoreThanRandomOnes() {
        Map<PivotSelection, Long> costs = new EnumMap<>(PivotSelection.class);
        Fixture fixture = Fixture.holding(SPACE, VALUES);
        for (PivotSelection selection : PivotSelection.values()) {
            fixture.choosePivots(selection, 12, 1);
            fixture.index.forceMerge();
            costs.put(selection, cost(fixture, new PruningOptions(Bound.PTOLEMAIC, PruningOptions.ALL_PAIRS)));
        }

        assertThat(costs.get(PivotSelection.INCREMENTAL)).isLessThan(costs.get(PivotSelection.RANDOM));
    }

    @Test
    void pivotDistancesAreComputedOnlyIfTheBroadcastIsOfAnotherEpoch() {
        Point query = SPACE.point(QUERIES.get(0));
        double[] distances = new PivotSet(SPACE, 1, PIVOTS).distancesFrom(query);
        BiFunction<Long, double[], SearchCounts> run = (epoch, known) -> FIXTURE.searcher()
                .search(new IndexQuery(query, PruningOptions.AUTO, epoch, known), new TopKCollector(10));

        SearchCounts current = run.apply(1L, distances);
        assertThat(current.pivotDistances()).isZero();
        assertThat(run.apply(2L, new double[20]))
                .returns(20L, SearchCounts::pivotDistances)
                .returns(current.distanceComputations(), SearchCounts::distanceComputations);
    }

    /** Only on the scalar kernels: whether the SIMD ones box their vectors is up to the JIT, and shows in benchmarks. */
    @Tag("scalar")
    @ParameterizedTest
    @EnumSource
    void aSearchAllocatesNothingPerObject(Bound bound) {
        var threads = (com.sun.management.ThreadMXBean) ManagementFactory.getThreadMXBean();
        FIXTURE.search(QUERIES.get(0), PruningOptions.by(bound), new TopKCollector(10));
        long before = threads.getCurrentThreadAllocatedBytes();
        FIXTURE.search(QUERIES.get(0), PruningOptions.by(bound), new TopKCollector(10));
        long bytes = threads.getCurrentThreadAllocatedBytes() - before;

        assertThat(bytes).as("far less than the smallest Java object for each").isLessThan(4L * VALUES.size());
    }

    private static long cost(Fixture fixture, PruningOptions pruning) {
        return QUERIES.stream()
                .mapToLong(query ->
                        fixture.search(query, pruning, new TopKCollector(10)).distanceComputations())
                .sum();
    }
}
