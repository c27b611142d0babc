package io.almagest.index;

import static io.almagest.index.kernel.BlockKernels.BLOCK;
import static org.assertj.core.api.Assertions.assertThat;

import io.almagest.index.bound.Bound;
import io.almagest.index.bound.PruningOptions;
import io.almagest.index.memory.Int32Slice;
import io.almagest.index.search.SearchCounts;
import io.almagest.index.search.TopKCollector;
import io.almagest.index.space.CandidateSource;
import io.almagest.index.space.Datum;
import io.almagest.index.space.DistanceComputer;
import io.almagest.index.space.Geometry;
import io.almagest.index.space.Point;
import io.almagest.index.space.PointStore;
import io.almagest.index.space.Space;
import io.almagest.index.term.Condition;
import java.util.Comparator;
import java.util.Iterator;
import java.util.Map;
import java.util.Optional;
import java.util.Random;
import java.util.Set;
import java.util.function.IntToDoubleFunction;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** A space that brings its own way of searching gets deletes, filters, ties and counts from the search. */
class CandidateSourceTest {
    private static final Space PLAIN = Fixture.space("manhattan");

    /** Manhattan distance, searched outwards from the query along the first coordinate. */
    private static final class SortedSpace implements Space {
        @Override
        public Optional<CandidateSource> candidateSource(Point query, PointStore store, double radius) {
            float origin = encode(query).getFloat(0);
            IntToDoubleFunction bound = slot -> Math.abs(store.records().getFloat(store.start(slot)) - origin);
            Iterator<Integer> slots = IntStream.range(0, store.size())
                    .boxed()
                    .sorted(Comparator.comparingDouble(bound::applyAsDouble))
                    .iterator();
            return Optional.of(new CandidateSource() {
                @Override
                public String label() {
                    return "sorted";
                }

                @Override
                public boolean offerMore(Sink sink) {
                    int slot = slots.next();
                    if (bound.applyAsDouble(slot) > sink.radius()) {
                        return false;
                    }
                    sink.offer(slot / BLOCK, 1L << slot);
                    return slots.hasNext();
                }
            });
        }

        @Override
        public String name() {
            return PLAIN.name();
        }

        @Override
        public Geometry geometry() {
            return PLAIN.geometry();
        }

        @Override
        public Set<Datum.Kind> kinds() {
            return PLAIN.kinds();
        }

        @Override
        public Point point(Datum datum) {
            return PLAIN.point(datum);
        }

        @Override
        public double distance(Point query, Point object) {
            return PLAIN.distance(query, object);
        }

        @Override
        public double relativeError(Point like) {
            return PLAIN.relativeError(like);
        }

        @Override
        public double indexCost(Point like) {
            return PLAIN.indexCost(like);
        }

        @Override
        public Int32Slice encode(Point point) {
            return PLAIN.encode(point);
        }

        @Override
        public Point decode(PointStore store, int slot) {
            return PLAIN.decode(store, slot);
        }

        @Override
        public DistanceComputer distanceComputer(Point query, PointStore store) {
            return PLAIN.distanceComputer(query, store);
        }
    }

    private final Random random = new Random(1);

    /** On a grid of whole numbers, so that most distances tie. */
    private Datum next() {
        return Fixture.vector(random.nextInt(200), random.nextInt(4));
    }

    private Fixture changedAfterIndexing() {
        Fixture fixture = Fixture.indexed(
                new SortedSpace(), Stream.generate(this::next).limit(3000).toList(), 8);
        fixture.write(
                Map.of("late", next()),
                random.ints(500, 0, 3000).mapToObj(Integer::toString).toList());
        return fixture;
    }

    /** With few ids the condition is a pre-filter, and with many a post-filter. */
    @ParameterizedTest
    @ValueSource(ints = {0, 80, 2000})
    void answersEqualAScan(int passingIds) {
        Fixture fixture = changedAfterIndexing();
        if (passingIds > 0) {
            Set<String> ids =
                    random.ints(passingIds, 0, 3000).mapToObj(Integer::toString).collect(Collectors.toSet());
            fixture.condition = new Condition.IdIn(ids);
            fixture.meaning = (id, terms) -> ids.contains(id);
        }
        for (int i = 0; i < 10; i++) {
            fixture.assertEqualsScan(next(), 1 + random.nextInt(30));
        }
    }

    @Test
    void onlyAutoUsesTheSourceAndCreditsItByName() {
        Fixture fixture = changedAfterIndexing();

        SearchCounts auto = fixture.search(next(), PruningOptions.AUTO, new TopKCollector(5));
        SearchCounts triangle = fixture.search(next(), PruningOptions.by(Bound.TRIANGLE), new TopKCollector(5));

        assertThat(auto.distanceComputations()).isBetween(5L, 200L);
        assertThat(auto.dropped()).isEqualTo(Map.of("sorted", fixture.objects.size() - auto.distanceComputations()));
        assertThat(triangle.dropped()).containsOnlyKeys("triangle");
    }
}
