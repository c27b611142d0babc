package io.almagest.bench.paper;

import io.almagest.bench.data.Dataset;
import io.almagest.bench.data.DebianDatasets;
import io.almagest.bench.data.Synthetic;
import io.almagest.bench.report.ResultTable;
import io.almagest.index.SpaceSettings;
import io.almagest.index.Spaces;
import io.almagest.index.bound.Bound;
import io.almagest.index.bound.PruningOptions;
import io.almagest.index.search.IndexQuery;
import io.almagest.index.search.IndexSearcher;
import io.almagest.index.search.Neighbour;
import io.almagest.index.search.RangeCollector;
import io.almagest.index.search.TopKCollector;
import io.almagest.index.space.Datum;
import java.util.ArrayList;
import java.util.List;

/** Approximate search on unseen queries: the recall achieved, and the distance computations relative to exact search. */
final class RecallExperiment {
    private static final int QUERIES = 500;

    private record Outcome(List<List<Neighbour>> hits, long distances) {}

    private RecallExperiment() {}

    static ResultTable run() {
        ResultTable results = new ResultTable("data", "query", "asked", "recall", "share of exact distances");
        Dataset webster = DebianDatasets.webster(QUERIES, 1);
        IndexSearcher words = webster.index();
        measure(results, "Webster", webster, words, 1);
        measure(results, "Webster", webster, words, 2);
        measure(results, "Webster", webster, words, Double.NaN);
        Dataset uniform = Synthetic.uniform(100_000, QUERIES, 10, 1);
        for (String distance : List.of("manhattan", "chebyshev")) {
            Dataset dataset = new Dataset(
                    Spaces.BUILT_IN.create(SpaceSettings.of(distance)), uniform.objects(), uniform.queries());
            measure(results, "uniform, " + distance, dataset, dataset.index(), Double.NaN);
        }
        return results;
    }

    /** A radius of NaN asks for the ten nearest. An object as near as the tenth counts as found. */
    private static void measure(ResultTable results, String name, Dataset dataset, IndexSearcher index, double radius) {
        Outcome exact = search(dataset, index, radius, 1);
        for (double recall : new double[] {0.99, 0.9}) {
            Outcome approximate = search(dataset, index, radius, recall);
            long found = 0;
            for (int query = 0; query < QUERIES; query++) {
                double farthest = exact.hits().get(query).stream()
                        .mapToDouble(Neighbour::distance)
                        .max()
                        .orElse(0);
                found += approximate.hits().get(query).stream()
                        .filter(hit -> hit.distance() <= farthest)
                        .count();
            }
            results.add(
                    name,
                    Double.isNaN(radius) ? "k = 10" : "radius " + (int) radius,
                    recall,
                    (double) found / exact.hits().stream().mapToInt(List::size).sum(),
                    (double) approximate.distances() / exact.distances());
        }
    }

    private static Outcome search(Dataset dataset, IndexSearcher index, double radius, double recall) {
        List<List<Neighbour>> hits = new ArrayList<>();
        long distances = 0;
        for (Datum query : dataset.queries()) {
            TopKCollector nearest = new TopKCollector(10);
            RangeCollector range = new RangeCollector(radius);
            distances += index.search(
                            new IndexQuery(dataset.space().point(query), new PruningOptions(Bound.TRIANGLE, 0, recall)),
                            Double.isNaN(radius) ? nearest : range)
                    .distanceComputations();
            hits.add(Double.isNaN(radius) ? nearest.hits() : range.hits());
        }
        return new Outcome(hits, distances);
    }
}
