package io.almagest.bench.paper;

import io.almagest.bench.data.Packaged;
import io.almagest.bench.data.Sample;
import io.almagest.bench.data.Synthetic;
import io.almagest.bench.report.Sheet;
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

/** Approximate search on unseen queries: the recall that it reaches, and its cost beside the exact search's. */
final class RecallExperiment {
    private static final int QUERIES = 500;

    private record Outcome(List<List<Neighbour>> hits, long distances) {}

    private RecallExperiment() {}

    static Sheet run() {
        Sheet sheet = new Sheet("data", "query", "asked", "recall", "share of exact distances");
        Sample webster = Packaged.webster(QUERIES, 1);
        IndexSearcher words = webster.index();
        measure(sheet, "Webster", webster, words, 1);
        measure(sheet, "Webster", webster, words, 2);
        measure(sheet, "Webster", webster, words, Double.NaN);
        Sample uniform = Synthetic.uniform(100_000, QUERIES, 10, 1);
        for (String distance : List.of("manhattan", "chebyshev")) {
            Sample sample = new Sample(
                    Spaces.BUILT_IN.create(SpaceSettings.of(distance)), uniform.objects(), uniform.queries());
            measure(sheet, "uniform, " + distance, sample, sample.index(), Double.NaN);
        }
        return sheet;
    }

    /** A radius of NaN asks for the ten nearest. An object as near as the tenth counts as found. */
    private static void measure(Sheet sheet, String name, Sample sample, IndexSearcher index, double radius) {
        Outcome exact = search(sample, index, radius, 1);
        for (double recall : new double[] {0.99, 0.9}) {
            Outcome approximate = search(sample, index, radius, recall);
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
            sheet.add(
                    name,
                    Double.isNaN(radius) ? "k = 10" : "radius " + (int) radius,
                    recall,
                    (double) found / exact.hits().stream().mapToInt(List::size).sum(),
                    (double) approximate.distances() / exact.distances());
        }
    }

    private static Outcome search(Sample sample, IndexSearcher index, double radius, double recall) {
        List<List<Neighbour>> hits = new ArrayList<>();
        long distances = 0;
        for (Datum query : sample.queries()) {
            TopKCollector nearest = new TopKCollector(10);
            RangeCollector range = new RangeCollector(radius);
            distances += index.search(
                            new IndexQuery(sample.space().point(query), new PruningOptions(Bound.AUTO, 0, recall)),
                            Double.isNaN(radius) ? nearest : range)
                    .distanceComputations();
            hits.add(Double.isNaN(radius) ? nearest.hits() : range.hits());
        }
        return new Outcome(hits, distances);
    }
}
