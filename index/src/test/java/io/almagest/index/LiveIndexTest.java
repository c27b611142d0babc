package io.almagest.index;

import static org.assertj.core.api.Assertions.assertThat;

import io.almagest.index.bound.Bound;
import io.almagest.index.bound.PruningOptions;
import io.almagest.index.pivot.PivotSelection;
import io.almagest.index.search.IndexSearcher;
import io.almagest.index.search.Neighbour;
import io.almagest.index.segment.MergePolicy;
import io.almagest.index.segment.Segment;
import io.almagest.index.segment.Snapshot;
import io.almagest.index.space.Datum;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Supplier;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.IntRange;
import org.junit.jupiter.api.Test;

class LiveIndexTest {
    private static final MergePolicy SMALL_SEGMENTS = Fixture.policy(40, 30_000);

    @Property(tries = 40, seed = "7")
    void anyHistoryOfWritesMergesAndPivotsEqualsAScan(
            @ForAll SpaceKind kind,
            @ForAll Shape shape,
            @ForAll @IntRange(min = 1, max = 9) int dimension,
            @ForAll long seed) {
        Random random = new Random(seed);
        Fixture fixture = new Fixture(kind.create(dimension, random), SMALL_SEGMENTS);

        for (int step = 0; step < 50; step++) {
            switch (random.nextInt(8)) {
                case 0 -> fixture.write(Map.of(), someIds(random));
                case 1 -> fixture.index.mergeOnce();
                case 2 -> fixture.index.forceMerge();
                case 3 -> {
                    if (!fixture.objects.isEmpty()) {
                        fixture.choosePivots(
                                List.of(PivotSelection.values()).get(random.nextInt(3)), 1 + random.nextInt(12), seed);
                    }
                }
                default -> fixture.write(someObjects(random, () -> kind.value(shape, dimension, random)), List.of());
            }
            assertThat(fixture.index.snapshot().objects()).isEqualTo(fixture.objects.size());
            if (step % 5 == 4) {
                fixture.assertEqualsScan(kind.value(shape, dimension, random), 1 + random.nextInt(20));
            }
        }
    }

    @Test
    void writesThatRaceWithMergesAreNeitherLostNorUndone() throws Exception {
        Random random = new Random(1);
        Fixture fixture = new Fixture(Fixture.space("euclidean"), SMALL_SEGMENTS);
        fixture.usePivots(Shape.UNIFORM.sample(6, 4, random));
        AtomicBoolean writing = new AtomicBoolean(true);
        CompletableFuture<Void> merger = CompletableFuture.runAsync(() -> {
            while (writing.get()) {
                fixture.index.mergeOnce();
                fixture.index.forceMerge();
            }
        });

        try {
            for (int step = 0; step < 1500; step++) {
                fixture.write(someObjects(random, () -> Shape.UNIFORM.next(4, random)), someIds(random));
                Datum query = Shape.UNIFORM.next(4, random);
                assertThat(fixture.range(query, 9, PruningOptions.by(Bound.AUTO)))
                        .isEqualTo(fixture.scan(query));
            }
        } finally {
            writing.set(false);
        }
        merger.get();
    }

    @Test
    void aSnapshotIgnoresLaterWrites() {
        Fixture fixture = Fixture.holding(Fixture.space("euclidean"), List.of(Fixture.vector(1), Fixture.vector(2)));
        Snapshot before = fixture.index.snapshot();

        fixture.write(Map.of("0", Fixture.vector(9), "new", Fixture.vector(0)), List.of("1"));

        assertThat(IndexSearcher.of(fixture.space, before.segments())
                        .nearest(Fixture.vector(0), 9, PruningOptions.AUTO))
                .containsExactly(new Neighbour("0", 1), new Neighbour("1", 2));
    }

    @Test
    void mergingKeepsTheSegmentsFewAndReclaimsDeletes() {
        Random random = new Random(1);
        Fixture fixture = new Fixture(Fixture.space("euclidean"), Fixture.policy(64, 1L << 40));
        fixture.usePivots(Shape.UNIFORM.sample(4, 2, random));
        for (int i = 0; i < 12_800; i++) {
            fixture.write(Map.of("" + i, Shape.UNIFORM.next(2, random)), List.of());
            fixture.index.mergeOnce();
        }
        assertThat(fixture.index.snapshot().segments()).hasSizeLessThan(10);
        assertThat(fixture.index.snapshot().indexedObjects()).isEqualTo(12_800);

        fixture.write(
                Map.of(),
                fixture.objects.keySet().stream()
                        .filter(id -> !id.endsWith("00"))
                        .toList());
        fixture.index.forceMerge();

        assertThat(fixture.index.snapshot().segments()).singleElement().returns(2, Segment::blockCount);
    }

    private static List<String> someIds(Random random) {
        return random.ints(random.nextInt(90), 0, 600).mapToObj(id -> "" + id).toList();
    }

    private static Map<String, Datum> someObjects(Random random, Supplier<Datum> values) {
        Map<String, Datum> objects = new LinkedHashMap<>();
        someIds(random).forEach(id -> objects.put(id, values.get()));
        return objects;
    }
}
