package io.almagest.index;

import static org.assertj.core.api.Assertions.assertThat;

import io.almagest.index.bound.Bound;
import io.almagest.index.bound.PruningOptions;
import io.almagest.index.pivot.PivotSelection;
import io.almagest.index.search.Neighbour;
import io.almagest.index.search.SearchCounts;
import io.almagest.index.search.TopKCollector;
import io.almagest.index.segment.MergePolicy;
import io.almagest.index.segment.Segment;
import io.almagest.index.space.Datum;
import io.almagest.index.term.Condition;
import io.almagest.index.term.TermSet;
import java.util.Arrays;
import java.util.Collection;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.function.BiPredicate;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import org.junit.jupiter.api.Test;

/** Searches among the objects that meet a condition. Each term here is a number, and the oracle tests the numbers. */
class ConditionTest {
    private static final int NUMBERS = 1000;

    private record Case(Condition condition, BiPredicate<String, int[]> meaning) {}

    private final Map<TermSet, int[]> numbersOf = new HashMap<>();

    @Property(tries = 50, seed = "11")
    void anyHistoryUnderAnyConditionEqualsAScanOfTheMatches(
            @ForAll SpaceKind kind, @ForAll Shape shape, @ForAll long seed) {
        Random random = new Random(seed);
        Fixture fixture = new Fixture(kind.create(4, random), Fixture.policy(40, 100_000));
        fixture.tagging = () -> someTerms(random);
        for (int step = 0; step < 24; step++) {
            Map<String, Datum> objects = new LinkedHashMap<>();
            random.ints(random.nextInt(90), 0, 600).forEach(id -> objects.put(id(id), kind.value(shape, 4, random)));
            fixture.write(objects, List.of(id(random.nextInt(600))));
            use(someCase(random, 2), fixture);
            switch (random.nextInt(8)) {
                case 0 -> fixture.deleteMatches();
                case 1, 2 -> fixture.index.mergeOnce();
                case 3, 4 -> {
                    if (!fixture.objects.isEmpty()) {
                        fixture.choosePivots(PivotSelection.RANDOM, 6, seed);
                        fixture.index.forceMerge();
                    }
                }
                default -> {
                    Datum query = kind.value(shape, 4, random);
                    fixture.assertEqualsScan(query, 1 + random.nextInt(20));
                    assertThat(fixture.index.snapshot().matching(fixture.condition).stream()
                                    .flatMap(Segment::liveIds))
                            .containsExactlyInAnyOrderElementsOf(fixture.scan(query).stream()
                                    .map(Neighbour::id)
                                    .toList());
                }
            }
            assertThat(fixture.index.snapshot().objects()).isEqualTo(fixture.objects.size());
            assertEveryGroupOfTermsHasAnId(fixture);
        }
    }

    /** The groups are of four numbers each, so that deletes often empty one. */
    private void assertEveryGroupOfTermsHasAnId(Fixture fixture) {
        Function<Collection<String>, Set<Integer>> groupsOf = ids -> ids.stream()
                .flatMap(id -> Arrays.stream(numbersOf.get(fixture.termsOf(id))).mapToObj(number -> number / 4))
                .collect(Collectors.toSet());
        Set<Integer> groups = groupsOf.apply(fixture.objects.keySet());
        List<String> ids = fixture.index
                .snapshot()
                .idPerTermGroup(term -> new byte[] {term[0], (byte) (term[1] | 3), 1})
                .toList();

        assertThat(ids).hasSameSizeAs(groups).allMatch(fixture.objects::containsKey);
        assertThat(groupsOf.apply(ids)).isEqualTo(groups);
    }

    @Test
    void aFewIdsAreLookedUpAndNothingElseIsMeasured() {
        Random random = new Random(2);
        Fixture fixture = Fixture.indexed(Fixture.space("euclidean"), Shape.UNIFORM.sample(20_000, 12, random), 16);
        use(idIn(Set.of("7", "007", "19999")), fixture);
        Datum query = Shape.UNIFORM.next(12, random);

        assertThat(fixture.index.snapshot().maxMatches(fixture.condition)).isEqualTo(2);
        assertThat(fixture.index.snapshot().matching(fixture.condition).stream().flatMap(Segment::liveIds))
                .containsExactlyInAnyOrder("7", "19999");
        assertThat(fixture.search(query, PruningOptions.by(Bound.AUTO), new TopKCollector(10))
                        .distanceComputations())
                .isEqualTo(2);
    }

    /** Up to 512 bytes long. "Aa" and "BB" have one hash code, so these ids collide in pairs. */
    private static String id(int number) {
        return "é".repeat(number / 2 % 5 == 0 ? 253 : 0) + number / 2 + (number % 2 == 0 ? "Aa" : "BB");
    }

    private static Case idIn(Set<String> ids) {
        return new Case(new Condition.IdIn(ids), (id, numbers) -> ids.contains(id));
    }

    /** From so few matches that they are scanned, through listed ones, to so many that they are tested as they are met. */
    @Test
    void everySelectivityEqualsAScanAndItsFunnelAddsUp() {
        Random random = new Random(1);
        Fixture fixture = new Fixture(Fixture.space("euclidean"), MergePolicy.ON_HEAP);
        fixture.tagging = () -> termsOf(random.nextInt(NUMBERS));
        fixture.write(Fixture.named(Shape.UNIFORM.sample(20_000, 12, random)), List.of());
        fixture.choosePivots(PivotSelection.RANDOM, 16, 1);
        fixture.index.forceMerge();

        for (int end : new int[] {0, 1, 3, 10, 40, 60, 100, 500, NUMBERS}) {
            use(within(0, end), fixture);
            Datum query = Shape.UNIFORM.next(12, random);
            fixture.assertEqualsScan(query, 10);
            SearchCounts cost = fixture.search(query, PruningOptions.by(Bound.AUTO), new TopKCollector(10));
            assertThat(cost.objects()).isEqualTo(20_000);
            assertThat(cost.dropped().values()).allMatch(count -> count >= 0);
            assertThat(cost.distanceComputations()
                            + cost.dropped().values().stream()
                                    .mapToLong(Long::longValue)
                                    .sum())
                    .isEqualTo(cost.visitedObjects());
            assertThat(cost.distanceComputations())
                    .isLessThanOrEqualTo(fixture.scan(query).size());
        }
    }

    private void use(Case chosen, Fixture fixture) {
        fixture.condition = chosen.condition();
        fixture.meaning = (id, terms) -> chosen.meaning().test(id, numbersOf.get(terms));
    }

    private TermSet someTerms(Random random) {
        return termsOf(random.ints(random.nextInt(4), 0, NUMBERS).toArray());
    }

    private TermSet termsOf(int... numbers) {
        TermSet terms =
                TermSet.of(Arrays.stream(numbers).mapToObj(ConditionTest::term).toList());
        numbersOf.put(terms, numbers);
        return terms;
    }

    /** Of varying length, with bytes that are negative as Java has them. */
    private static byte[] term(int number) {
        return Arrays.copyOf(new byte[] {(byte) (number >> 8), (byte) number}, 2 + number % 5);
    }

    private static Case within(int... edges) {
        List<Condition.TermRange> ranges = IntStream.range(0, edges.length / 2)
                .mapToObj(i -> new Condition.TermRange(term(edges[2 * i]), term(edges[2 * i + 1])))
                .toList();
        return new Case(
                new Condition.AnyTermIn(ranges),
                (id, numbers) -> Arrays.stream(numbers)
                        .anyMatch(number -> IntStream.range(0, ranges.size())
                                .anyMatch(i -> edges[2 * i] <= number && number < edges[2 * i + 1])));
    }

    private static Case someCase(Random random, int depth) {
        if (depth == 0 || random.nextInt(3) == 0) {
            if (random.nextInt(3) == 0) {
                return idIn(random.ints(random.nextInt(random.nextBoolean() ? 8 : 600), 0, 700)
                        .mapToObj(ConditionTest::id)
                        .collect(Collectors.toSet()));
            }
            int widest = random.nextBoolean() ? 20 : 600;
            return within(random.ints(random.nextInt(5), 0, NUMBERS)
                    .flatMap(from -> IntStream.of(from, Math.max(0, from - 2 + random.nextInt(widest))))
                    .toArray());
        }
        Case a = someCase(random, depth - 1);
        Case b = someCase(random, depth - 1);
        return switch (random.nextInt(3)) {
            case 0 ->
                new Case(
                        new Condition.All(List.of(a.condition(), b.condition())),
                        a.meaning().and(b.meaning()));
            case 1 ->
                new Case(
                        new Condition.Any(List.of(a.condition(), b.condition())),
                        a.meaning().or(b.meaning()));
            default -> new Case(new Condition.Not(a.condition()), a.meaning().negate());
        };
    }
}
