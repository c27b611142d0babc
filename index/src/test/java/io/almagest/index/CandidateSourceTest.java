package io.almagest.index;

import static org.assertj.core.api.Assertions.assertThat;

import io.almagest.index.bound.Bound;
import io.almagest.index.bound.PruningOptions;
import io.almagest.index.search.HitCollector;
import io.almagest.index.search.RangeCollector;
import io.almagest.index.search.SearchCounts;
import io.almagest.index.search.TiledSearch;
import io.almagest.index.search.TopKCollector;
import io.almagest.index.space.Datum;
import io.almagest.index.term.Condition;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.Random;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

/** The spaces' own indexes, on enough objects for several chunks of an inverted index, and for hash tables. */
class CandidateSourceTest {
    private final Random random = new Random(1);

    @TempDir
    Path directory;

    /** Makes most values anew, and the others by changing an earlier one a little, so that there are near neighbours. */
    private <T> Supplier<List<T>> withNearCopies(Supplier<List<T>> fresh) {
        List<List<T>> made = new ArrayList<>();
        return () -> {
            List<T> value = new ArrayList<>(
                    made.isEmpty() || random.nextBoolean() ? fresh.get() : made.get(random.nextInt(made.size())));
            List<T> other = fresh.get();
            for (int edits = random.nextInt(3); edits > 0 && !value.isEmpty() && !other.isEmpty(); edits--) {
                value.remove(random.nextInt(value.size()));
                if (random.nextBoolean()) {
                    value.add(random.nextInt(value.size() + 1), other.get(random.nextInt(other.size())));
                }
            }
            made.add(value);
            return value;
        };
    }

    private Supplier<Datum> bitStrings(int length, double density) {
        Supplier<List<Integer>> ones = withNearCopies(() -> IntStream.range(0, length)
                .filter(bit -> random.nextDouble() < density)
                .boxed()
                .toList());
        return () -> {
            BitSet bits = new BitSet();
            ones.get().forEach(bits::set);
            return new Datum.Bits(Arrays.copyOf(bits.toByteArray(), (length + 7) / 8), length);
        };
    }

    /** A few members are common and most are rare. Names that differ in their last two letters have one hash code. */
    private Supplier<Datum> sets(int largest, int universe) {
        Supplier<List<String>> members = withNearCopies(() -> Stream.generate(
                        () -> (int) Math.pow(universe, random.nextDouble()) + (random.nextBoolean() ? "Aa" : "BB"))
                .limit(random.nextInt(largest + 1))
                .toList());
        return () -> new Datum.Members(members.get());
    }

    private Supplier<Datum> texts(int longest, String alphabet) {
        int[] letters = alphabet.codePoints().toArray();
        Supplier<List<String>> text = withNearCopies(() -> random.ints(random.nextInt(longest + 1), 0, letters.length)
                .mapToObj(letter -> Character.toString(letters[letter]))
                .toList());
        return () -> new Datum.Text(String.join("", text.get()));
    }

    private Fixture assertEqualsScan(String distance, Supplier<Datum> values, int objects, Datum... oddQueries) {
        Scenario scenario = new Scenario(Fixture.space(distance), values, objects, 2, directory);
        scenario.assertEqualsScan(Stream.concat(Stream.generate(values).limit(6), Stream.of(oddQueries))
                .toList());
        return scenario.fixture;
    }

    /** Checks which method searches the large segment, and that it measures under a tenth of the objects. */
    private static void assertPrunes(Fixture fixture, Datum query, HitCollector collector, String method) {
        SearchCounts counts = fixture.search(query, PruningOptions.AUTO, collector);
        assertThat(counts.dropped().get(method)).as("%s", counts).isGreaterThan(counts.objects() * 8 / 10);
        assertThat(counts.distanceComputations()).isLessThan(counts.objects() / 10);
    }

    @ParameterizedTest
    @CsvSource({
        "hamming, 7, 0.5",
        "hamming, 64, 0.5",
        "jaccard, 64, 0.5",
        "hamming, 166, 0.3",
        "jaccard, 256, 0.7",
        "jaccard, 512, 0.02",
        "hamming, 512, 0.002",
        "hamming, 100, 0.95"
    })
    void bitStringsEqualAScan(String distance, int length, double density) {
        assertEqualsScan(
                distance, bitStrings(length, density), 18_000, new Datum.Bits(new byte[(length + 7) / 8], length));
    }

    @Test
    void denseBitStringsAreHashedOnlyAtSmallRadii() {
        Supplier<Datum> values = bitStrings(64, 0.5);
        Fixture fixture = new Scenario(Fixture.space("hamming"), values, 60_000, 2, directory).fixture;
        for (int radius = 0; radius <= 7; radius++) {
            for (Datum query : Stream.generate(values).limit(8).toList()) {
                assertThat(fixture.range(query, radius, PruningOptions.AUTO))
                        .isEqualTo(fixture.range(query, radius, PruningOptions.by(Bound.NONE)));
            }
            assertPrunes(fixture, values.get(), new RangeCollector(radius), "multi-index hashing");
        }
        assertPrunes(fixture, values.get(), new RangeCollector(16), "overlap");
        assertPrunes(fixture, values.get(), new TopKCollector(10), "overlap");
    }

    @ParameterizedTest
    @CsvSource({"jaccard, 4, 30", "jaccard, 20, 50000", "hamming, 20, 50000", "jaccard, 80, 10000000"})
    void setsEqualAScan(String distance, int largest, int universe) {
        Supplier<Datum> values = sets(largest, universe);
        Fixture fixture = assertEqualsScan(
                distance,
                values,
                largest > 50 ? 9000 : 26_000,
                new Datum.Members(List.of()),
                new Datum.Members(List.of("unheard of")));

        assertPrunes(fixture, values.get(), new TopKCollector(3), "overlap");
    }

    @ParameterizedTest
    @CsvSource({
        "10, abcdefghijklmnopqrstuvwxyz, 26000",
        "12, aé😀ж, 9000",
        "150, ACGT, 1500",
        "200, abcdefghijklmnop, 1500",
        "70, a, 1000"
    })
    void textsEqualAScan(int longest, String alphabet, int objects) {
        Supplier<Datum> values = texts(longest, alphabet);
        Fixture fixture =
                assertEqualsScan("levenshtein", values, objects, new Datum.Text(""), new Datum.Text("#".repeat(300)));

        assertPrunes(fixture, values.get(), new RangeCollector(1), "q-grams");
    }

    @ParameterizedTest
    @EnumSource
    void placesEqualAScan(Shape shape) {
        assertEqualsScan("euclidean", () -> shape.next(3, random), 3000, Shape.MIXED_SCALES.next(3, random));
    }

    @ParameterizedTest
    @ValueSource(ints = {1, 2})
    void fewerDimensionsUseTheTreeToo(int dimension) {
        Supplier<Datum> values = () -> Shape.UNIFORM.next(dimension, random);
        Fixture fixture = assertEqualsScan("euclidean", values, 3000);

        assertPrunes(fixture, values.get(), new TopKCollector(10), "k-d tree");
    }

    @Test
    void aPlaceFarFromAllTheDataReadsFewLeaves() {
        Fixture fixture = Fixture.indexed(Fixture.space("euclidean"), Shape.UNIFORM.sample(20_000, 2, random), 2);

        assertPrunes(fixture, Fixture.vector(10, 10), new TopKCollector(10), "k-d tree");
    }

    @Test
    void aFewMatchesAreScannedAndAWideRangeIsCountedByPivots() {
        Supplier<Datum> values = texts(10, "abcdefghij");
        Fixture fixture = Fixture.indexed(
                Fixture.space("levenshtein"),
                Stream.generate(values).limit(20_000).toList(),
                8);
        assertThat(fixture.members(values.get(), 20, new ArrayList<>()).includedObjects())
                .isEqualTo(20_000);

        fixture.condition = new Condition.IdIn(
                IntStream.range(0, 300).mapToObj(Integer::toString).collect(Collectors.toSet()));

        assertThat(fixture.search(values.get(), PruningOptions.AUTO, new TopKCollector(10))
                        .dropped())
                .containsOnlyKeys("filter");
    }

    @Test
    void aSearchOfLongTextsCanPauseAfterEachDistance() {
        Supplier<Datum> values = () -> new Datum.Text(
                random.ints(400, 'a', 'z').mapToObj(Character::toString).collect(Collectors.joining()));
        Fixture fixture = Fixture.indexed(
                Fixture.space("levenshtein"), Stream.generate(values).limit(200).toList(), 2);
        List<Long> seen = new ArrayList<>();

        TiledSearch.run(
                List.of(fixture.pausable(values.get(), new TopKCollector(3), distances -> seen.add(distances))),
                () -> false);

        assertThat(seen).containsAll(LongStream.range(0, 100).boxed().toList());
    }

    @Test
    void anExplicitBoundUsesNoSource() {
        Supplier<Datum> values = sets(10, 100);
        Fixture fixture = Fixture.indexed(
                Fixture.space("jaccard"), Stream.generate(values).limit(500).collect(Collectors.toList()), 8);

        assertThat(fixture.search(values.get(), PruningOptions.by(Bound.TRIANGLE), new TopKCollector(5))
                        .dropped())
                .containsOnlyKeys("triangle");
    }
}
