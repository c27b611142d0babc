package io.almagest.bench.paper;

import com.google.common.math.Stats;
import io.almagest.bench.data.DebianDatasets;
import io.almagest.bench.data.Synthetic;
import io.almagest.bench.report.ResultTable;
import io.almagest.index.SpaceSettings;
import io.almagest.index.Spaces;
import io.almagest.index.analysis.DistanceProfile;
import io.almagest.index.space.Datum;
import io.almagest.index.space.Space;
import java.nio.file.Path;
import java.util.List;
import java.util.Random;
import java.util.function.LongFunction;
import java.util.stream.LongStream;
import org.jspecify.annotations.Nullable;

/** The paper's table: the share of random quadruples that obey Ptolemy's inequality, over ten runs of 10,000. */
final class PtolemaicProportions {
    private static final int RUNS = 10;
    private static final int QUADRUPLES = 10_000;
    private static final int OBJECTS = 20_000;
    private static final double TOLERANCE = 0.01;

    private final ResultTable results =
            new ResultTable("distance", "data", "mean", "deviation", "paper", "within 0.01");

    private PtolemaicProportions() {}

    static ResultTable run(@Nullable Path dickens) {
        PtolemaicProportions table = new PtolemaicProportions();
        table.addVectorRows("L1", minkowski(1), 0.98, 1, 1);
        table.addVectorRows("L2", minkowski(2), 1, 1, 1);
        table.addVectorRows("L3", minkowski(3), 0.99, 1, 1);
        table.addVectorRows("L5", minkowski(5), 0.98, 1, 1);
        table.addVectorRows("L10", minkowski(10), 0.97, 0.99, 1);
        table.addVectorRows("L100", minkowski(100), 0.96, 0.98, 1);
        table.addVectorRows("Chebyshev", named("chebyshev"), 0.96, 0.98, 1);
        table.addVectorRows("angular", named("angular"), 0.99, 1, 1);
        table.addRow("Hamming", named("hamming"), "sets of 10", seed -> Synthetic.sets(OBJECTS, 10, seed), 0.93);
        table.addRow("Hamming", named("hamming"), "sets of 20", seed -> Synthetic.sets(OBJECTS, 20, seed), 0.98);
        table.addRow("Jaccard", named("jaccard"), "sets of 10", seed -> Synthetic.sets(OBJECTS, 10, seed), 0.99);
        table.addRow("Jaccard", named("jaccard"), "sets of 20", seed -> Synthetic.sets(OBJECTS, 20, seed), 1);
        List<Datum> webster = DebianDatasets.webster(0, 0).objects();
        table.addRow("Levenshtein", DebianDatasets.LEVENSHTEIN, "Webster", seed -> webster, 1);
        if (dickens != null) {
            List<Datum> lines = DebianDatasets.read(dickens, DebianDatasets.LEVENSHTEIN).stream()
                    .filter(line -> ((Datum.Text) line).text().length() >= 6)
                    .toList();
            table.addRow("Levenshtein", DebianDatasets.LEVENSHTEIN, "Dickens", seed -> lines, 1);
        }
        return table.results;
    }

    private void addVectorRows(String name, Space space, double... paper) {
        addRow(
                name,
                space,
                "clustered 5",
                seed -> Synthetic.clustered(OBJECTS, 0, 5, seed).objects(),
                paper[0]);
        addRow(
                name,
                space,
                "clustered 10",
                seed -> Synthetic.clustered(OBJECTS, 0, 10, seed).objects(),
                paper[1]);
        addRow(
                name,
                space,
                "uniform 10",
                seed -> Synthetic.uniform(OBJECTS, 0, 10, seed).objects(),
                paper[2]);
    }

    private void addRow(String name, Space space, String data, LongFunction<List<Datum>> draw, double paper) {
        Stats runs = Stats.of(LongStream.range(0, RUNS)
                .parallel()
                .mapToDouble(seed -> DistanceProfile.of(space, draw.apply(seed), QUADRUPLES, new Random(seed))
                        .ptolemaic())
                .toArray());
        results.add(
                name,
                data,
                runs.mean(),
                runs.sampleStandardDeviation(),
                paper,
                Math.abs(runs.mean() - paper) <= TOLERANCE);
    }

    private static Space named(String distance) {
        return Spaces.BUILT_IN.create(SpaceSettings.of(distance));
    }

    private static Space minkowski(double p) {
        return Spaces.BUILT_IN.create(SpaceSettings.of("minkowski").withP(p));
    }
}
