package io.almagest.bench.paper;

import io.almagest.bench.data.Photographs;
import io.almagest.bench.data.Sample;
import io.almagest.bench.data.Synthetic;
import io.almagest.bench.report.Plots;
import io.almagest.bench.report.Sheet;
import io.almagest.index.analysis.FilteringPower;
import io.almagest.index.bound.Bound;
import io.almagest.index.bound.PruningOptions;
import io.almagest.index.pivot.PivotSelection;
import java.io.IOException;
import java.nio.file.Path;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.LongFunction;
import java.util.function.ToDoubleBiFunction;

/** What each pure bound leaves, with random pivots: the paper's first set of experiments. */
final class FilteringExperiment {
    static final PruningOptions TRIANGLE = PruningOptions.by(Bound.TRIANGLE);
    private static final PruningOptions PARTIAL = PruningOptions.by(Bound.PTOLEMAIC_PARTIAL);
    static final PruningOptions FULL = new PruningOptions(Bound.PTOLEMAIC, PruningOptions.ALL_PAIRS);
    static final PruningOptions SIMPLEX = PruningOptions.by(Bound.SIMPLEX);

    private static final int OBJECTS = 100_000;
    private static final int QUERIES = 100;
    private static final List<Integer> RADII = List.of(1, 2, 5, 10, 20, 30, 40, 50);
    private static final List<String> BOUNDS = List.of("triangle", "partial", "ptolemaic", "simplex");
    private static final List<PruningOptions> FILTERINGS = List.of(TRIANGLE, PARTIAL, FULL, SIMPLEX);

    private record Data(String name, String title, int pivots, int seeds, LongFunction<Sample> draw) {}

    private FilteringExperiment() {}

    static Sheet againstRadius(Path out) throws IOException {
        Photographs photographs = new Photographs();
        Sheet sheet = new Sheet("data", "neighbours", "triangle", "partial", "ptolemaic", "simplex");
        for (Data data : List.of(
                new Data(
                        "uniform",
                        "Uniform, 10 dimensions, 20 pivots",
                        20,
                        6,
                        seed -> Synthetic.uniform(OBJECTS, QUERIES, 10, seed)),
                new Data(
                        "clustered",
                        "Clustered, 20 dimensions, 50 pivots",
                        50,
                        3,
                        seed -> Synthetic.clustered(OBJECTS, QUERIES, 20, seed)),
                new Data(
                        "histograms",
                        "Colour histograms, 20 pivots",
                        20,
                        6,
                        seed -> photographs.histograms(9880, QUERIES, seed)))) {
            double[][] means = new double[RADII.size()][BOUNDS.size()];
            for (int seed = 1; seed <= data.seeds(); seed++) {
                Sample sample = data.draw().apply(seed);
                ToDoubleBiFunction<PruningOptions, Integer> survivors = new FilteringPower(
                                sample.space(), sample.objects(), sample.queries(), 50)
                        .under(sample.pivots(PivotSelection.RANDOM, data.pivots(), seed));
                for (int k = 0; k < RADII.size(); k++) {
                    for (int bound = 0; bound < BOUNDS.size(); bound++) {
                        means[k][bound] += survivors.applyAsDouble(FILTERINGS.get(bound), RADII.get(k)) / data.seeds();
                    }
                }
            }
            for (int k = 0; k < RADII.size(); k++) {
                sheet.add(data.name(), RADII.get(k), means[k][0], means[k][1], means[k][2], means[k][3]);
            }
            Plots.lines(
                    out.resolve(data.name() + ".svg"),
                    new Plots.Titles(data.title(), "neighbours within the radius", "distances computed"),
                    sheet.column("neighbours", data.name()),
                    series(sheet, data.name(), BOUNDS),
                    true);
        }
        return sheet;
    }

    /** The four-way split follows from three counts: what each of two bounds leaves, and what both do. */
    static Sheet againstPivots(Path out) throws IOException {
        Sheet sheet = new Sheet(
                "data",
                "pivots",
                "triangle",
                "partial",
                "ptolemaic",
                "ptolemaic only",
                "both",
                "triangle only",
                "neither");
        for (int dimension : new int[] {10, 20}) {
            String name = "uniform-" + dimension;
            Sample sample = Synthetic.uniform(OBJECTS, QUERIES, dimension, 1);
            FilteringPower power = new FilteringPower(sample.space(), sample.objects(), sample.queries(), 10);
            List<Integer> counts = dimension == 10 ? List.of(2, 4, 6, 8, 10) : List.of(10, 20, 30, 40, 50);
            for (int pivots : counts) {
                ToDoubleBiFunction<PruningOptions, Integer> survivors =
                        power.under(sample.pivots(PivotSelection.RANDOM, pivots, 1));
                double triangle = survivors.applyAsDouble(TRIANGLE, 10);
                double ptolemaic = survivors.applyAsDouble(FULL, 10);
                double neither =
                        survivors.applyAsDouble(new PruningOptions(Bound.COMBINED, PruningOptions.ALL_PAIRS), 10);
                sheet.add(
                        name,
                        pivots,
                        OBJECTS - triangle,
                        OBJECTS - survivors.applyAsDouble(PARTIAL, 10),
                        OBJECTS - ptolemaic,
                        triangle - neither,
                        OBJECTS - triangle - ptolemaic + neither,
                        ptolemaic - neither,
                        neither);
            }
            Plots.bars(
                    out.resolve("split-" + dimension + ".svg"),
                    new Plots.Titles("Which bound filters: uniform, " + dimension + " dimensions", "pivots", "objects"),
                    counts.stream().map(String::valueOf).toList(),
                    series(sheet, name, List.of("ptolemaic only", "both", "triangle only", "neither")),
                    true);
        }
        Plots.lines(
                out.resolve("power.svg"),
                new Plots.Titles("Filtering power: uniform, 20 dimensions", "pivots", "objects filtered"),
                sheet.column("pivots", "uniform-20"),
                series(sheet, "uniform-20", BOUNDS.subList(0, 3)),
                false);
        return sheet;
    }

    private static Map<String, List<Double>> series(Sheet sheet, String data, List<String> headings) {
        Map<String, List<Double>> series = new LinkedHashMap<>();
        headings.forEach(heading -> series.put(heading, sheet.column(heading, data)));
        return series;
    }
}
