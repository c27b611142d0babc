package io.almagest.index;

import static org.assertj.core.api.Assertions.assertThat;

import io.almagest.index.bound.Bound;
import io.almagest.index.bound.PruningOptions;
import io.almagest.index.search.RangeCollector;
import io.almagest.index.space.Datum;
import java.util.List;
import java.util.Random;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Ptolemy's inequality on metrics that only nearly obey it, with queries that calibration has not seen. */
class ApproximateSearchTest {
    @ParameterizedTest
    @CsvSource({"CHEBYSHEV, 0.99", "MANHATTAN, 0.9", "LEVENSHTEIN, 0.95"})
    void recallIsWhatWasAskedAtNoMoreCost(SpaceKind kind, double recall) {
        Random random = new Random(1);
        Fixture fixture = Fixture.indexed(kind.create(10, random), kind.values(6000, Shape.UNIFORM, 10, random), 16);
        Bound bound = kind == SpaceKind.LEVENSHTEIN ? Bound.TRIANGLE : Bound.AUTO;
        long[] exact = new long[2];
        long[] approximate = new long[2];

        for (Datum query : kind.values(150, Shape.UNIFORM, 10, random)) {
            double radius =
                    fixture.knn(query, 10, PruningOptions.by(Bound.NONE)).get(9).distance();
            tally(fixture, query, radius, new PruningOptions(bound, 0, 1), exact);
            tally(fixture, query, radius, new PruningOptions(bound, 0, recall), approximate);
        }

        assertThat((double) approximate[0] / exact[0]).isGreaterThanOrEqualTo(recall - 0.01);
        assertThat(approximate[1]).isLessThan(exact[1]);
    }

    @Test
    void autoIsExactWhereTheSpaceHasAnIndexOfItsOwn() {
        Random random = new Random(1);
        SpaceKind kind = SpaceKind.LEVENSHTEIN;
        Fixture fixture = Fixture.indexed(kind.create(10, random), kind.values(6000, Shape.UNIFORM, 10, random), 16);

        for (Datum query : kind.values(20, Shape.UNIFORM, 10, random)) {
            assertThat(fixture.knn(query, 50, new PruningOptions(Bound.AUTO, 0, 0.5)))
                    .isEqualTo(fixture.scan(query).subList(0, 50));
        }
    }

    @Test
    void typosAtTheSmallestRadiusAreAllFound() {
        Random random = new Random(2);
        List<String> words = Stream.generate(() -> word(random)).limit(6000).toList();
        Fixture fixture = Fixture.indexed(
                SpaceKind.LEVENSHTEIN.create(10, random),
                words.stream().<Datum>map(Datum.Text::new).toList(),
                16);
        long[] exact = new long[2];
        long[] approximate = new long[2];

        for (String word : words.subList(0, 300)) {
            Datum typo = new Datum.Text(word.substring(0, 2) + "a" + word.substring(2));
            tally(fixture, typo, 1, new PruningOptions(Bound.TRIANGLE, 0, 1), exact);
            tally(fixture, typo, 1, new PruningOptions(Bound.TRIANGLE, 0, 0.9), approximate);
        }

        assertThat(approximate[0]).isEqualTo(exact[0]).isGreaterThanOrEqualTo(300);
    }

    private static String word(Random random) {
        return random.ints(4 + random.nextInt(6), 'a', 'f')
                .mapToObj(Character::toString)
                .collect(Collectors.joining());
    }

    private static void tally(
            Fixture fixture, Datum query, double radius, PruningOptions pruning, long[] hitsAndDistances) {
        RangeCollector hits = new RangeCollector(radius);
        hitsAndDistances[1] += fixture.search(query, pruning, hits).distanceComputations();
        hitsAndDistances[0] += hits.hits().size();
    }
}
