package io.almagest.bench.paper;

import io.almagest.bench.data.Dataset;
import io.almagest.bench.data.Photographs;
import io.almagest.bench.data.Synthetic;
import io.almagest.bench.report.Plots;
import io.almagest.bench.report.ResultTable;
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

/** The paper's first experiments: how many objects survive pruning by each bound alone, with random pivots. The paper calls
 * pruning "filtering"; payload filters play no part here. */
final class FilteringExperiment {
    static final PruningOptions TRIANGLE = PruningOptions.by(Bound.TRIANGLE);
    private static final PruningOptions PARTIAL = PruningOptions.by(Bound.PTOLEMAIC_PARTIAL);
    static final PruningOptions FULL = new PruningOptions(Bound.PTOLEMAIC, PruningOptions.ALL_PAIRS);
    static final PruningOptions SIMPLEX = PruningOptions.by(Bound.SIMPLEX);

    private static final int OBJECTS = 100_000;
    private static final int QUERIES = 100;
    private static final List<Integer> RADII = List.of(1, 2, 5, 10, 20, 30, 40, 50);
    private static final List<String> BOUNDS = List.of("triangle", "partial", "ptolemaic", "simplex");
    private static final List<PruningOptions> PRUNINGS = List.of(TRIANGLE, PARTIAL, FULL, SIMPLEX);

    private record DataSource(String name, String title, int pivots, int seeds, LongFunction<Dataset> generate) {}

    private FilteringExperiment() {}

    static ResultTable againstRadius(Path out) throws IOException {
        Photographs photographs = new Photographs();
        ResultTable results = new ResultTable("data", "neighbours", "triangle", "partial", "ptolemaic", "simplex");
        for (DataSource data : List.of(
                new DataSource(
                        "uniform",
                        "Uniform, 10 dimensions, 20 pivots",
                        20,
                        6,
                        seed -> Synthetic.uniform(OBJECTS, QUERIES, 10, seed)),
                new DataSource(
                        "clustered",
                        "Clustered, 20 dimensions, 50 pivots",
                        50,
                        3,
                        seed -> Synthetic.clustered(OBJECTS, QUERIES, 20, seed)),
                new DataSource(
                        "histograms",
                        "Colour histograms, 20 pivots",
                        20,
                        6,
                        seed -> photographs.histograms(9880, QUERIES, seed)))) {
            double[][] means = new double[RADII.size()][BOUNDS.size()];
            for (int seed = 1; seed <= data.seeds(); seed++) {
                Dataset dataset = data.generate().apply(seed);
                ToDoubleBiFunction<PruningOptions, Integer> survivors = new FilteringPower(
                                dataset.space(), dataset.objects(), dataset.queries(), 50)
                        .withPivots(dataset.pivots(PivotSelection.RANDOM, data.pivots(), seed));
                for (int k = 0; k < RADII.size(); k++) {
                    for (int bound = 0; bound < BOUNDS.size(); bound++) {
                        means[k][bound] += survivors.applyAsDouble(PRUNINGS.get(bound), RADII.get(k)) / data.seeds();
                    }
                }
            }
            for (int k = 0; k < RADII.size(); k++) {
                results.add(data.name(), RADII.get(k), means[k][0], means[k][1], means[k][2], means[k][3]);
            }
            Plots.lines(
                    out.resolve(data.name() + ".svg"),
                    new Plots.Titles(data.title(), "neighbours within the radius", "distances computed"),
                    results.column("neighbours", data.name()),
                    series(results, data.name(), BOUNDS),
                    true);
        }
        return results;
    }

    /** Splits the objects by which bound prunes them. The split follows from the survivors of each bound and of both combined. */
    static ResultTable againstPivots(Path out) throws IOException {
        ResultTable results = new ResultTable(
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
            Dataset dataset = Synthetic.uniform(OBJECTS, QUERIES, dimension, 1);
            FilteringPower power = new FilteringPower(dataset.space(), dataset.objects(), dataset.queries(), 10);
            List<Integer> counts = dimension == 10 ? List.of(2, 4, 6, 8, 10) : List.of(10, 20, 30, 40, 50);
            for (int pivots : counts) {
                ToDoubleBiFunction<PruningOptions, Integer> survivors =
                        power.withPivots(dataset.pivots(PivotSelection.RANDOM, pivots, 1));
                double triangle = survivors.applyAsDouble(TRIANGLE, 10);
                double ptolemaic = survivors.applyAsDouble(FULL, 10);
                double neither =
                        survivors.applyAsDouble(new PruningOptions(Bound.COMBINED, PruningOptions.ALL_PAIRS), 10);
                results.add(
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
            Plots.stackedBars(
                    out.resolve("split-" + dimension + ".svg"),
                    new Plots.Titles("Which bound filters: uniform, " + dimension + " dimensions", "pivots", "objects"),
                    counts.stream().map(String::valueOf).toList(),
                    series(results, name, List.of("ptolemaic only", "both", "triangle only", "neither")));
        }
        Plots.lines(
                out.resolve("power.svg"),
                new Plots.Titles("Filtering power: uniform, 20 dimensions", "pivots", "objects filtered"),
                results.column("pivots", "uniform-20"),
                series(results, "uniform-20", BOUNDS.subList(0, 3)),
                false);
        return results;
    }

    private static Map<String, List<Double>> series(ResultTable results, String data, List<String> headings) {
        Map<String, List<Double>> series = new LinkedHashMap<>();
        headings.forEach(heading -> series.put(heading, results.column(heading, data)));
        return series;
    }
}
