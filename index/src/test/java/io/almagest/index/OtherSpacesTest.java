package io.almagest.index;

import static io.almagest.index.Fixture.space;
import static io.almagest.index.Fixture.vector;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;

import io.almagest.index.analysis.GeometryAudit;
import io.almagest.index.bound.Bound;
import io.almagest.index.bound.PruningOptions;
import io.almagest.index.kernel.Similarity;
import io.almagest.index.search.Neighbour;
import io.almagest.index.space.Datum;
import io.almagest.index.space.Geometry;
import io.almagest.index.space.Point;
import io.almagest.index.space.Space;
import io.almagest.index.space.ValueSchema;
import io.almagest.index.space.plugin.Distance;
import io.almagest.index.space.plugin.PluginSpace;
import java.util.List;
import java.util.Random;
import java.util.function.Supplier;
import java.util.function.ToDoubleBiFunction;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.MethodSource;

/** The spaces that are not Euclidean in disguise, against values from their definitions. */
class OtherSpacesTest {
    private static double distance(Space space, Datum a, Datum b) {
        return space.distance(space.point(a), space.point(b));
    }

    private static double edits(String a, String b) {
        return distance(space("levenshtein"), new Datum.Text(a), new Datum.Text(b));
    }

    private static Datum set(String... members) {
        return new Datum.Members(List.of(members));
    }

    private static Datum onALine(float... weights) {
        return new Datum.Signature(
                weights,
                IntStream.range(0, weights.length)
                        .mapToObj(i -> new float[] {i})
                        .toArray(float[][]::new));
    }

    @Test
    void minkowskiDistances() {
        Datum origin = vector(0, 0, 0);
        assertThat(distance(space("manhattan"), origin, vector(3, -4, 5))).isEqualTo(12);
        assertThat(distance(space("chebyshev"), origin, vector(3, -4, 5))).isEqualTo(5);
        assertThat(distance(Spaces.BUILT_IN.create(SpaceSettings.of("minkowski").withP(3)), origin, vector(3, -4, 5)))
                .isCloseTo(6, within(1e-14));
        assertThat(distance(
                        Spaces.BUILT_IN.create(SpaceSettings.of("minkowski").withP(100)),
                        origin,
                        vector(0x1p120, 0x1p120, 0)))
                .isCloseTo(0x1p120 * Math.pow(2, 0.01), withinPercentage(1e-12));
        assertThatThrownBy(() ->
                        Spaces.BUILT_IN.create(SpaceSettings.of("minkowski").withP(0.5)))
                .hasMessageContaining("at least 1");
    }

    @Test
    void jensenShannonScalesItsInputs() {
        Space space = space("jensen-shannon");

        assertThat(distance(space, vector(3, 0), vector(0, 7))).isCloseTo(Math.sqrt(Math.log(2)), within(1e-15));
        assertThat(distance(space, vector(1, 0), vector(2, 2)))
                .isCloseTo(Math.sqrt(0.75 * Math.log(4 / 3.0)), within(1e-15));
        assertThatThrownBy(() -> space.point(vector(1, -1))).hasMessageContaining("position 1");
        assertThatThrownBy(() -> space.point(vector(0, 0))).hasMessageContaining("all zeros");
    }

    @Test
    void signaturesOfDifferentLengths() {
        Datum two = new Datum.Signature(new float[] {.5f, .5f}, new float[][] {{3, 3}, {8, 7}});
        Datum three = new Datum.Signature(new float[] {.5f, .25f, .25f}, new float[][] {{4, 7}, {9, 5}, {8, 1}});

        assertThat(distance(Fixture.signatures(Similarity.HEURISTIC, 1.0), two, three))
                .isCloseTo(0.8078908, within(1e-7));
        assertThat(distance(Fixture.signatures(Similarity.GAUSSIAN, 2.0), onALine(1), onALine(0, 1)))
                .isCloseTo(Math.sqrt(2 - 2 * Math.exp(-2)), within(1e-15));
    }

    @Test
    void minusScalesWeightsToSumOne() {
        Space minus = Fixture.signatures(Similarity.MINUS, null);

        assertThat(distance(minus, onALine(0.9999999f), onALine(0, 0, 3))).isCloseTo(2, within(1e-15));
        assertThatThrownBy(() -> minus.point(onALine(0, 0))).hasMessageContaining("weights total 0");
    }

    @Test
    void editsCountCodePointsInNormalForm() {
        assertThat(edits("😀", "x")).isEqualTo(1);
        assertThat(edits("é", "e\u0301")).isZero();
        assertThat(edits("", "abc")).isEqualTo(3);
        assertThat(edits("abc", "")).isEqualTo(3);
    }

    @Test
    void bitParallelEditDistanceEqualsTheTextbookTable() {
        Random random = new Random(1);
        Supplier<String> text =
                () -> random.ints(List.of(5, 63, 127, 200).get(random.nextInt(4)) + random.nextInt(3), 0, 3)
                        .mapToObj(List.of("a", "ж", "c")::get)
                        .collect(Collectors.joining());
        for (int trial = 0; trial < 400; trial++) {
            String a = text.get();
            int shift = random.nextInt(a.length());
            String b = List.of(
                            text.get(),
                            "c" + a.substring(2).replaceFirst("ж", ""),
                            a.substring(shift) + "x".repeat(shift),
                            "x".repeat(shift) + a.substring(0, a.length() - shift / 2))
                    .get(trial % 4);
            int[] row = IntStream.rangeClosed(0, b.length()).toArray();
            for (int i = 1; i <= a.length(); i++) {
                int[] above = row.clone();
                row[0] = i;
                for (int j = 1; j <= b.length(); j++) {
                    row[j] = Math.min(
                            Math.min(row[j - 1], above[j]) + 1,
                            above[j - 1] + (a.charAt(i - 1) == b.charAt(j - 1) ? 0 : 1));
                }
            }
            assertThat(edits(a, b)).as("%s to %s", a, b).isEqualTo(row[b.length()]);

            // With a radius, only a band of the table is computed.
            Fixture stored = Fixture.holding(space("levenshtein"), List.of(new Datum.Text(b)));
            for (int radius : new int[] {row[b.length()] - 1, row[b.length()], row[b.length()] + 1}) {
                assertThat(stored.range(new Datum.Text(a), radius, PruningOptions.AUTO))
                        .as("%s to %s within %s", a, b, radius)
                        .isEqualTo(radius < row[b.length()] ? List.of() : List.of(new Neighbour("0", row[b.length()])));
            }
        }
    }

    @Test
    void setsCountEachMemberOnceAndTellCollidingHashesApart() {
        assertThat(distance(space("jaccard"), set(), set())).isZero();
        assertThat(distance(space("jaccard"), set("x", "x", "y"), set("x"))).isEqualTo(0.5);
        assertThat(distance(space("hamming"), set("Aa", "z"), set("BB", "z"))).isEqualTo(2);
        assertThat(distance(
                        space("jaccard"), new Datum.Bits(new byte[] {7, 1}, 9), new Datum.Bits(new byte[] {1, 0}, 9)))
                .isEqualTo(0.75);
    }

    @Test
    void valuesOfTheWrongKindOrFormAreRefused() {
        assertThatThrownBy(() -> space("jaccard").point(vector(1)))
                .hasMessage("the value is a vector, but jaccard takes a set or a bit string");
        assertThatThrownBy(() -> space("jaccard").point(new Datum.Bits(new byte[] {4}, 2)))
                .hasMessageContaining("beyond its length");
        assertThatThrownBy(() -> space("jaccard").point(new Datum.Bits(new byte[1], 9)))
                .hasMessageContaining("take 2 bytes");
        assertThatThrownBy(() -> space("sqfd").point(onALine(1, -1)))
                .hasMessageContaining("centroid 1 has the weight -1");
        assertThatThrownBy(() -> space("levenshtein").point(new Datum.Text("x".repeat(16_385))))
                .hasMessageContaining("0 to 16384");
        assertThatThrownBy(() -> new ValueSchema(Datum.Kind.BITS, 8).admit(set()))
                .hasMessageContaining("each of the collection's is a bit string");
    }

    @Test
    void aBoundThatTheGeometryDoesNotAllowIsRefusedWithThoseThatItDoes() {
        assertThatThrownBy(() -> PruningOptions.by(Bound.SIMPLEX).checkExactIn(space("levenshtein")))
                .hasMessage(
                        "the bound simplex is not exact for levenshtein; choose one of auto, none, triangle, ptolemaic-partial, ptolemaic, combined");
        assertThatThrownBy(() -> PruningOptions.by(Bound.TRIANGLE)
                        .checkExactIn(SpaceKind.PTOLEMAIC_PLUGIN.create(2, new Random(1))))
                .hasMessageEndingWith("auto, none, ptolemaic-partial, ptolemaic");
    }

    static Stream<Arguments> falseClaims() {
        ToDoubleBiFunction<float[], float[]> manhattan =
                (a, b) -> Math.abs((double) a[0] - b[0]) + Math.abs((double) a[1] - b[1]);
        return Stream.of(
                Arguments.of(
                        new TestDistance("squared", Geometry.METRIC, TestDistance::squaredEuclidean),
                        "claims to be a metric.* by way of '\\d+'"),
                Arguments.of(
                        new TestDistance("blocks", Geometry.PTOLEMAIC_METRIC, manhattan),
                        "claims to be Ptolemaic.*quadrilateral '\\d+'"),
                Arguments.of(
                        new TestDistance("uphill", Geometry.METRIC, (a, b) -> Math.max(0, a[0] - b[0])),
                        "claims to be symmetric"),
                Arguments.of(new TestDistance("offset", Geometry.METRIC, (a, b) -> 1), "to itself"));
    }

    @ParameterizedTest
    @MethodSource("falseClaims")
    void aFalseClaimIsCaughtWithTheObjectsThatRefuteIt(TestDistance plugin, String evidence) {
        assertThat(GeometryAudit.refutation(
                                new PluginSpace<>(plugin),
                                Shape.UNIFORM.sample(200, 2, new Random(1)),
                                i -> "'" + i + "'")
                        .orElseThrow())
                .containsPattern(evidence);
    }

    @ParameterizedTest
    @EnumSource(names = {"LEVENSHTEIN", "JACCARD_SETS", "HAMMING_BITS", "SQFD_MINUS", "EUCLIDEAN"})
    void aPluginGetsEachKindOfValueBackAsItWasGiven(SpaceKind kind) {
        Random random = new Random(1);
        Space builtIn = kind.create(6, random);
        List<Datum> values = kind.values(100, Shape.UNIFORM, 6, random);
        Space wrapped = new PluginSpace<>(new Distance<Point>() {
            @Override
            public String name() {
                return "wrapped";
            }

            @Override
            public Geometry geometry() {
                return Geometry.METRIC;
            }

            @Override
            public Datum.Kind kind() {
                return values.get(0).kind();
            }

            @Override
            public Point prepare(Datum datum) {
                return builtIn.point(datum);
            }

            @Override
            public double between(Point a, Point b) {
                return builtIn.distance(a, b);
            }
        });

        assertThat(Fixture.indexed(wrapped, values, 4).knn(values.get(0), 100, PruningOptions.by(Bound.AUTO)))
                .isEqualTo(Fixture.holding(builtIn, values).scan(values.get(0)));
    }
}
