package io.almagest.index.analysis;

import io.almagest.index.space.Datum;
import io.almagest.index.space.Geometry;
import io.almagest.index.space.Point;
import io.almagest.index.space.Rounding;
import io.almagest.index.space.Space;
import java.util.Comparator;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.Set;
import java.util.function.IntFunction;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/**
 * Tests a space's declared {@link Geometry} on a sample: some random objects, and the nearest neighbours of a few,
 * since violations are commonest among near objects. An audit can refute the declaration, but never prove it.
 */
public final class GeometryAudit {
    private static final int RANDOM_OBJECTS = 24;
    private static final int NEIGHBOURHOODS = 4;
    private static final int NEIGHBOURS = 6;
    private static final int MAX_SAMPLE = 512;

    private final Space space;
    private final List<String> names;
    private final double[][] d;
    private final Rounding rounding;

    private GeometryAudit(Space space, List<String> names, List<Point> points) {
        this.space = space;
        this.names = names;
        this.rounding = Violations.roundingOf(space, points);
        this.d = points.stream()
                .map(x -> points.stream()
                        .mapToDouble(y -> space.indexDistance(x, y))
                        .toArray())
                .toArray(double[][]::new);
    }

    /**
     * Describes a counterexample to the space's declared geometry, or returns empty if the sample has none.
     *
     * @param names how a message should name each value
     */
    public static Optional<String> refutation(Space space, List<Datum> sample, IntFunction<String> names) {
        List<Point> points = sample.stream().limit(MAX_SAMPLE).map(space::point).toList();
        Set<Integer> chosen = IntStream.range(0, Math.min(RANDOM_OBJECTS, points.size()))
                .boxed()
                .collect(Collectors.toCollection(LinkedHashSet::new));
        for (Point centre : points.subList(0, Math.min(NEIGHBOURHOODS, points.size()))) {
            double[] distances = points.stream()
                    .mapToDouble(point -> space.indexDistance(point, centre))
                    .toArray();
            IntStream.range(0, distances.length)
                    .boxed()
                    .sorted(Comparator.comparingDouble(i -> distances[i]))
                    .limit(1 + NEIGHBOURS)
                    .forEach(chosen::add);
        }
        GeometryAudit audit = new GeometryAudit(
                space,
                chosen.stream().map(names::apply).toList(),
                chosen.stream().map(points::get).toList());
        return audit.checkSymmetry()
                .or(audit::checkTriangle)
                .or(audit::checkPtolemy)
                .or(audit::checkQuadrilateral);
    }

    private Optional<String> checkSymmetry() {
        for (int x = 0; x < d.length; x++) {
            if (rounding.lower(d[x][x]) > 0) {
                return violation("a distance", "from %s to itself it is %s", names.get(x), d[x][x]);
            }
            for (int y = 0; y < d.length; y++) {
                if (rounding.lower(d[x][y]) > rounding.upper(d[y][x])) {
                    return violation(
                            "symmetric",
                            "between %s and %s it is %s one way and %s the other",
                            names.get(x),
                            names.get(y),
                            d[x][y],
                            d[y][x]);
                }
            }
        }
        return Optional.empty();
    }

    private Optional<String> checkTriangle() {
        for (int x = 0; x < d.length && space.geometry().isMetric(); x++) {
            for (int z = 0; z < x; z++) {
                for (int y = 0; y < d.length; y++) {
                    if (Violations.ofTriangle(d[x][z], d[x][y], d[y][z], rounding)) {
                        return violation(
                                "a metric",
                                "%s and %s are %s apart, but only %s + %s by way of %s",
                                names.get(x),
                                names.get(z),
                                d[x][z],
                                d[x][y],
                                d[y][z],
                                names.get(y));
                    }
                }
            }
        }
        return Optional.empty();
    }

    private Optional<String> checkPtolemy() {
        return !space.geometry().isPtolemaic()
                ? Optional.empty()
                : checkQuadruples(
                        "Ptolemaic",
                        (x, y, u, v) ->
                                Violations.ofPtolemy(d[x][v], d[y][u], d[x][y], d[u][v], d[x][u], d[y][v], rounding));
    }

    /** In a Hilbert space, the squares of a quadrilateral's diagonals sum to no more than those of its sides. */
    private Optional<String> checkQuadrilateral() {
        return space.geometry() != Geometry.HILBERT
                ? Optional.empty()
                : checkQuadruples(
                        "a Hilbert space's",
                        (x, y, u, v) -> Math.hypot(rounding.lower(d[x][v]), rounding.lower(d[y][u]))
                                > Math.hypot(
                                        Math.hypot(rounding.upper(d[x][y]), rounding.upper(d[u][v])),
                                        Math.hypot(rounding.upper(d[x][u]), rounding.upper(d[y][v]))));
    }

    private interface QuadrupleTest {
        /** The diagonals are xv and yu. */
        boolean violates(int x, int y, int u, int v);
    }

    private Optional<String> checkQuadruples(String claim, QuadrupleTest test) {
        for (int x = 0; x < d.length; x++) {
            for (int v = 0; v < x; v++) {
                for (int y = 0; y < x; y++) {
                    for (int u = 0; u < y; u++) {
                        if (test.violates(x, y, u, v)) {
                            return violation(
                                    claim,
                                    "the quadrilateral %s, %s, %s, %s has diagonals too long for its sides",
                                    names.get(x),
                                    names.get(y),
                                    names.get(v),
                                    names.get(u));
                        }
                    }
                }
            }
        }
        return Optional.empty();
    }

    @SuppressWarnings("AnnotateFormatMethod")
    private Optional<String> violation(String claim, String evidence, Object... facts) {
        return Optional.of(space.name() + " claims to be " + claim + ", but is not: "
                + String.format(Locale.ROOT, evidence, facts));
    }
}
