package io.almagest.bench.paper;

import io.almagest.bench.report.ResultTable;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

/** {@code bench paper}: runs the experiments of this package, and saves their tables and plots. */
@Command(name = "paper", description = "Rerun the paper's experiments at its sizes, and write CSV and SVG.")
public final class PaperCommand implements Callable<Integer> {
    enum Part {
        FILTERING,
        PIVOTS,
        HEAT,
        PROPORTIONS,
        REGIONS,
        SELECTION,
        RECALL
    }

    @Option(
            names = "--out",
            paramLabel = "DIR",
            defaultValue = "docs/paper",
            description = "Where to write (default: ${DEFAULT-VALUE}).")
    Path out;

    @Option(
            names = "--dickens",
            paramLabel = "FILE",
            description = "A Tale of Two Cities as plain text. Without it, that cell of the table is left out.")
    @Nullable
    Path dickens;

    @Option(names = "--only", paramLabel = "PART", split = ",", description = "Some of: ${COMPLETION-CANDIDATES}.")
    List<Part> parts = List.of(Part.values());

    @Override
    public Integer call() throws IOException {
        Files.createDirectories(out);
        for (Part part : parts) {
            ResultTable results = switch (part) {
                case FILTERING -> FilteringExperiment.againstRadius(out);
                case PIVOTS -> FilteringExperiment.againstPivots(out);
                case HEAT -> HeatMaps.run(out);
                case PROPORTIONS -> PtolemaicProportions.run(dickens);
                case REGIONS -> RegionRules.run();
                case SELECTION -> SelectionExperiment.run();
                case RECALL -> RecallExperiment.run();
            };
            results.save(out.resolve(part.name().toLowerCase(Locale.ROOT) + ".csv"));
            if (part != Part.HEAT) {
                results.print();
            }
        }
        return 0;
    }
}
