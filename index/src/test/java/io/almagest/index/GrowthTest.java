package io.almagest.index;

import static org.assertj.core.api.Assertions.assertThat;

import io.almagest.index.bound.Bound;
import io.almagest.index.bound.PruningOptions;
import io.almagest.index.pivot.PivotCount;
import io.almagest.index.pivot.PivotSelection;
import io.almagest.index.search.TopKCollector;
import io.almagest.index.segment.IndexRecovery;
import io.almagest.index.segment.MergePolicy;
import io.almagest.index.segment.Segment;
import io.almagest.index.segment.Snapshot;
import io.almagest.index.space.Datum;
import io.almagest.index.space.Space;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.function.IntFunction;
import java.util.function.Supplier;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Large indexes: the work of a search does not grow with the number of clusters, and every answer still equals a scan. */
class GrowthTest {
    private static final int DIMENSION = 48;
    private static final int CLUSTER_SIZE = 200;

    /** A cluster's blocks, one that it shares with each neighbour, and the same again where it spans two segments or runs. */
    private static final int BLOCKS_OF_A_CLUSTER = 2 * (CLUSTER_SIZE / 64 + 3);

    @TempDir
    Path directory;

    private final Random random = new Random(1);

    /** Draws from well-separated clusters, in random order. */
    private Supplier<Datum> clusters(int count, double offset) {
        double[][] centres = Stream.generate(() -> DoubleStream.generate(random::nextGaussian)
                        .limit(DIMENSION)
                        .toArray())
                .limit(count)
                .toArray(double[][]::new);
        return () -> Fixture.vector(Arrays.stream(centres[random.nextInt(count)])
                .map(component -> offset + component + 0.2 * random.nextGaussian())
                .toArray());
    }

    private Fixture onDisk(Space space, MergePolicy policy) {
        return new Fixture(
                space,
                new IndexRecovery(space, policy, directory, null)
                        .reconcile(offer -> {})
                        .index(),
                Map.of());
    }

    private static void upsert(Fixture fixture, IntStream ids, Supplier<Datum> values) {
        Map<String, Datum> batch = new LinkedHashMap<>();
        ids.forEach(id -> batch.put("" + id, values.get()));
        fixture.write(batch, List.of());
    }

    private static void index(Fixture fixture) {
        fixture.choosePivots(PivotSelection.RANDOM, 16, 1);
        fixture.index.forceMerge();
    }

    private static double meanVisitedBlocks(Fixture fixture, Supplier<Datum> queries, Bound bound) {
        return Stream.generate(queries)
                .limit(50)
                .mapToLong(query -> fixture.search(query, PruningOptions.by(bound), new TopKCollector(10))
                        .visitedBlocks())
                .average()
                .orElseThrow();
    }

    @ParameterizedTest
    @ValueSource(strings = {"euclidean", "cosine", "manhattan"})
    void aQueryVisitsItsOwnClusterAloneThoughARunSpansManySegments(String distance) {
        Supplier<Datum> values = clusters(100, 0);
        Fixture fixture = onDisk(Fixture.space(distance), new MergePolicy(1024, 3 << 20, 1 << 30, 1 << 20));
        upsert(fixture, IntStream.range(0, 100 * CLUSTER_SIZE), values);
        index(fixture);

        assertThat(fixture.index.snapshot().segments()).hasSizeGreaterThan(2);
        for (Bound bound : List.of(Bound.AUTO, Bound.TRIANGLE)) {
            assertThat(meanVisitedBlocks(fixture, values, bound)).isLessThan(BLOCKS_OF_A_CLUSTER);
        }
        fixture.assertEqualsScan(values.get(), 10);
        fixture.assertEqualsScan(values.get(), 3 * CLUSTER_SIZE);
        fixture.assertEqualsScan(clusters(1, 0).get(), 10);
    }

    @Test
    void thatHoldsForUpsertsAndAfterHalfTheObjectsWereReplaced() {
        Supplier<Datum> values = clusters(100, 0);
        Fixture fixture = onDisk(Fixture.space("euclidean"), MergePolicy.ON_DISK);
        fixture.usePivots(Stream.generate(values).limit(16).toList());
        int objects = 100 * CLUSTER_SIZE;
        for (int first = 0; first < objects + objects / 2; first += 500) {
            upsert(fixture, IntStream.range(first, first + 500).map(id -> id % objects), values);
            while (fixture.index.mergeOnce()) {}
        }

        Snapshot snapshot = fixture.index.snapshot();
        int blocksWithoutBalls = snapshot.segments().stream()
                .filter(segment -> segment.balls() == null)
                .mapToInt(Segment::blockCount)
                .sum();
        assertThat(blocksWithoutBalls).isLessThan(objects / 64 / 3);
        assertThat(meanVisitedBlocks(fixture, values, Bound.AUTO)).isLessThan(blocksWithoutBalls + BLOCKS_OF_A_CLUSTER);
        fixture.assertEqualsScan(values.get(), 10);
    }

    /** Noise lies in no ball, an outlier in no table, and the offset makes the rounding large against a cluster. */
    @ParameterizedTest
    @ValueSource(doubles = {0, 1e5})
    void ballsLoseNothingAmongNoiseOutliersDeletesAndFilters(double offset) {
        Supplier<Datum> clustered = clusters(40, offset);
        Supplier<Datum> values = () -> switch (random.nextInt(40)) {
            case 0, 1, 2 -> clusters(1, offset).get();
            case 3 -> clusters(1, random.nextBoolean() ? offset + 1e3 : 1e20).get();
            default -> clustered.get();
        };
        Scenario scenario = new Scenario(Fixture.space("euclidean"), values, 8000, 16, directory);

        assertThat(scenario.fixture.index.snapshot().segments())
                .anyMatch(segment -> segment.balls() != null && segment.balls().size() >= 30);
        scenario.assertEqualsScan(Stream.generate(values).limit(12).toList());
    }

    /** Each object is at the very edge of its ball, and each query on the line through the centre and that edge. */
    @Test
    void anObjectAtExactlyTheRadiusOfItsBallIsFound() {
        Fixture fixture = onDisk(Fixture.space("euclidean"), MergePolicy.ON_DISK);
        IntFunction<Datum> onLine = step -> Fixture.vector(
                DoubleStream.generate(() -> 0.1 * step).limit(DIMENSION).toArray());
        upsert(fixture, IntStream.range(0, 8000), () -> onLine.apply(100 * random.nextInt(8) + random.nextInt(2)));
        index(fixture);

        assertThat(fixture.index.snapshot().segments().get(0).balls()).isNotNull();
        for (int step : new int[] {-7, 30, 170, 333, 750}) {
            fixture.assertEqualsScan(onLine.apply(step), 1);
        }
    }

    @Test
    void dataWithNoGapsGetsNoBalls() {
        Fixture fixture = onDisk(Fixture.space("euclidean"), MergePolicy.ON_DISK);
        upsert(fixture, IntStream.range(0, 8000), clusters(1, 0));
        index(fixture);
        assertThat(fixture.index.snapshot().segments()).allMatch(segment -> segment.balls() == null);
    }

    /** Its arrays and sections are too large for the heap's share, and it has two super-groups. */
    @Test
    void aMergeThroughMappedFilesEqualsAScan() {
        Fixture fixture = onDisk(Fixture.space("euclidean"), MergePolicy.ON_DISK);
        upsert(fixture, IntStream.range(0, 280_000), () -> Shape.UNIFORM.next(5, random));
        index(fixture);

        assertThat(fixture.index.snapshot().segments()).hasSize(1);
        assertThat(directory.toFile().list()).hasSize(1);
        fixture.assertEqualsScan(Shape.UNIFORM.next(5, random), 2000);
        assertThat(meanVisitedBlocks(fixture, () -> Shape.UNIFORM.next(5, random), Bound.AUTO))
                .isLessThan(20);
    }

    /** Where near objects differ by a hundred-thousandth of their distances to the pivots, 16 bits would not tell them apart. */
    @Test
    void pivotTablesAreQuantizedOnlyWhereThatCostsNoPruning() {
        Space space = Fixture.space("euclidean");
        List<Datum> even = Shape.UNIFORM.sample(2000, 8, random);
        List<Datum> dense = Stream.generate(() -> Fixture.vector(random.nextInt(8) * 1e3, random.nextDouble()))
                .limit(2000)
                .toList();
        assertThat(Stream.of(even, dense)
                        .map(values -> Fixture.indexed(space, values, 8)
                                .index
                                .snapshot()
                                .segments()
                                .get(0)
                                .table()
                                .isQuantized()))
                .containsExactly(true, false);
    }

    @Test
    void pivotsAreFewWhereBallsDoThePruning() {
        Space space = Fixture.space("euclidean");
        List<Datum> sample = Stream.generate(clusters(400, 0)).limit(4096).toList();
        assertThat(PivotCount.choose(space, sample, 2_000_000, PivotSelection.RANDOM, 0, 0))
                .hasSizeLessThanOrEqualTo(32);
    }
}
