package io.almagest.bench.paper;

import io.almagest.bench.data.Dataset;
import io.almagest.bench.data.DebianDatasets;
import io.almagest.bench.data.Photographs;
import io.almagest.bench.data.Synthetic;
import io.almagest.bench.report.ResultTable;
import io.almagest.index.analysis.FilteringPower;
import io.almagest.index.bound.Bound;
import io.almagest.index.bound.PruningOptions;
import io.almagest.index.pivot.PivotSelection;
import io.almagest.index.space.Geometry;
import java.io.IOException;
import java.util.List;
import java.util.function.ToDoubleBiFunction;

/** Compares pivot selection strategies by the objects that survive pruning, within the radius of the ten nearest. */
final class SelectionExperiment {
    private static final int QUERIES = 100;
    private static final int SEEDS = 2;

    private SelectionExperiment() {}

    static ResultTable run() throws IOException {
        ResultTable results = new ResultTable("data", "pivots", "bound", "random", "incremental", "centroids");
        measure(results, "uniform", Synthetic.uniform(100_000, QUERIES, 10, 1), 20);
        measure(results, "Fashion-MNIST", DebianDatasets.fashionMnist(QUERIES), 64);
        measure(results, "signatures", new Photographs().signatures(20_000, QUERIES, 3), 48);
        measure(results, "Webster", DebianDatasets.webster(QUERIES, 1), 32);
        return results;
    }

    private static void measure(ResultTable results, String name, Dataset dataset, int pivots) {
        FilteringPower power = new FilteringPower(dataset.space(), dataset.objects(), dataset.queries(), 10);
        List<PruningOptions> bounds = dataset.space().geometry() == Geometry.HILBERT
                ? List.of(
                        FilteringExperiment.TRIANGLE,
                        new PruningOptions(Bound.PTOLEMAIC, 1024),
                        FilteringExperiment.SIMPLEX)
                : List.of(FilteringExperiment.TRIANGLE);
        List<PivotSelection> selections = List.of(PivotSelection.values());
        double[][] means = new double[bounds.size()][selections.size()];
        for (int run = 0; run < SEEDS * selections.size(); run++) {
            ToDoubleBiFunction<PruningOptions, Integer> survivors =
                    power.withPivots(dataset.pivots(selections.get(run / SEEDS), pivots, run % SEEDS));
            for (int bound = 0; bound < bounds.size(); bound++) {
                means[bound][run / SEEDS] += survivors.applyAsDouble(bounds.get(bound), 10) / SEEDS;
            }
        }
        for (int bound = 0; bound < bounds.size(); bound++) {
            results.add(
                    name, pivots, bounds.get(bound).bound().label(), means[bound][0], means[bound][1], means[bound][2]);
        }
    }
}
