package io.almagest.index;

import static org.assertj.core.api.Assertions.assertThat;

import io.almagest.index.bound.PruningOptions;
import io.almagest.index.pivot.PivotSelection;
import io.almagest.index.search.HitCollector;
import io.almagest.index.search.Neighbour;
import io.almagest.index.search.RangeCollector;
import io.almagest.index.search.RangeCountCollector;
import io.almagest.index.search.SearchCounts;
import io.almagest.index.search.TopKCollector;
import io.almagest.index.segment.IndexRecovery;
import io.almagest.index.segment.MergePolicy;
import io.almagest.index.space.Datum;
import io.almagest.index.space.Space;
import io.almagest.index.term.Condition;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/**
 * An index as a server has it: a large and a small mapped segment, deletes, and a write buffer. Each way that {@code auto}
 * searches is held to a scan on it, under each kind of filter and radius.
 */
final class Scenario {
    final Fixture fixture;

    private final Random random = new Random(1);
    private final int objects;

    Scenario(Space space, Supplier<Datum> values, int objects, int pivots, Path directory) {
        this.objects = objects;
        this.fixture = new Fixture(
                space,
                new IndexRecovery(space, MergePolicy.ON_DISK, directory, null)
                        .reconcile(offer -> {})
                        .index(),
                Map.of());
        write(values, 0, objects, List.of());
        fixture.choosePivots(PivotSelection.RANDOM, pivots, 1);
        fixture.index.forceMerge();
        write(values, objects, objects + objects / 20, List.of());
        fixture.index.forceMerge();
        write(values, 0, 10, randomIds(objects / 10).stream().toList());
        assertThat(fixture.index.snapshot().segments()).hasSize(3);
    }

    private void write(Supplier<Datum> values, int from, int to, List<String> deletes) {
        Map<String, Datum> batch = new LinkedHashMap<>();
        IntStream.range(from, to).forEach(id -> batch.put("" + id, values.get()));
        fixture.write(batch, deletes);
    }

    private Set<String> randomIds(int draws) {
        return random.ints(draws, 0, objects).mapToObj(Integer::toString).collect(Collectors.toSet());
    }

    /** With no filter, a post-filter, a pre-filter, and one that passes fewer objects than k. */
    void assertEqualsScan(List<Datum> queries) {
        for (int passing : new int[] {objects / 3, objects / 40, 2}) {
            Set<String> ids = randomIds(passing);
            fixture.condition = new Condition.IdIn(ids);
            fixture.meaning = (id, terms) -> ids.contains(id);
            assertAnswers(queries);
        }
        fixture.condition = null;
        fixture.meaning = (id, terms) -> true;
        assertAnswers(queries);
    }

    /** Runs each search alone, and then all of them as one tile, a step at a time. */
    private void assertAnswers(List<Datum> queries) {
        List<Datum> tile = new ArrayList<>();
        List<Check> together = new ArrayList<>();
        for (Datum query : queries) {
            List<Neighbour> all = fixture.scan(query);
            int k = List.of(1, 3, 10, 70).get(random.nextInt(4));
            for (Check check : checks(all, k)) {
                assertFunnel(fixture.search(query, PruningOptions.AUTO, check.collector()));
                check.verify().run();
            }
            for (Check check : checks(all, k)) {
                tile.add(query);
                together.add(check);
            }
        }
        fixture.searchStepByStep(tile, together.stream().map(Check::collector).toList())
                .forEach(Scenario::assertFunnel);
        together.forEach(check -> check.verify().run());
    }

    private record Check(HitCollector collector, Runnable verify) {}

    private static List<Check> checks(List<Neighbour> all, int k) {
        List<Neighbour> nearest = all.subList(0, Math.min(k, all.size()));
        double radius = nearest.isEmpty() ? 1 : nearest.get(nearest.size() - 1).distance();
        List<Neighbour> inRange =
                all.stream().takeWhile(hit -> hit.distance() <= radius).toList();
        TopKCollector plain = new TopKCollector(k);
        TopKCollector limited = new TopKCollector(k, radius);
        TopKCollector shared = new TopKCollector(k);
        RangeCollector range = new RangeCollector(radius);
        RangeCountCollector count = new RangeCountCollector(radius, null);
        return List.of(
                new Check(plain, () -> assertThat(plain.hits()).as("kNN").isEqualTo(nearest)),
                new Check(
                        limited,
                        () -> assertThat(limited.hits())
                                .as("kNN within a radius")
                                .isEqualTo(nearest)),
                new Check(
                        new SharedRadius(shared, radius),
                        () -> assertThat(shared.hits())
                                .as("kNN under a shared radius")
                                .isEqualTo(nearest)),
                new Check(range, () -> assertThat(range.hits()).as("range").isEqualTo(inRange)),
                new Check(count, () -> assertThat(count.count()).as("count").isEqualTo(inRange.size())));
    }

    private static void assertFunnel(SearchCounts counts) {
        assertThat(counts.dropped().values()).allMatch(count -> count >= 0);
        assertThat(counts.dropped().values().stream().mapToLong(count -> count).sum()
                        + counts.distanceComputations()
                        + counts.includedObjects())
                .isEqualTo(counts.visitedObjects())
                .isLessThanOrEqualTo(counts.objects());
        assertThat(counts.visitedBlocks()).isLessThanOrEqualTo(counts.blocks());
    }

    /** A kNN search that learns the final radius from elsewhere, once it has found its first hit. */
    private static final class SharedRadius implements HitCollector {
        private final TopKCollector own;
        private final double shared;
        private boolean arrived;

        SharedRadius(TopKCollector own, double shared) {
            this.own = own;
            this.shared = shared;
        }

        @Override
        public double radius() {
            return arrived ? Math.min(shared, own.radius()) : own.radius();
        }

        @Override
        public int k() {
            return own.k();
        }

        @Override
        public boolean wantsHitsEarly() {
            return true;
        }

        @Override
        public byte[] lastId() {
            return radius() == own.radius() ? own.lastId() : null;
        }

        @Override
        public void collect(String id, double distance) {
            own.collect(id, distance);
            arrived = true;
        }
    }
}
