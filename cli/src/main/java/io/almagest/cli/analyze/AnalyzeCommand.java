package io.almagest.cli.analyze;

import static java.util.Objects.requireNonNull;

import io.almagest.cli.load.ValidatedFile;
import io.almagest.cli.options.ClientCommand;
import io.almagest.cli.options.FileOptions;
import io.almagest.cli.options.SpaceOptions;
import io.almagest.cli.output.Phrases;
import io.almagest.cli.output.Table;
import io.almagest.cli.output.Terminal;
import io.almagest.client.Almagest;
import io.almagest.client.RemoteCollection;
import io.almagest.index.analysis.DistanceProfile;
import io.almagest.index.analysis.FilteringPower;
import io.almagest.index.bound.Bound;
import io.almagest.index.bound.PruningOptions;
import io.almagest.index.pivot.PivotSelection;
import io.almagest.index.space.Datum;
import io.almagest.index.space.Space;
import io.almagest.model.Limits;
import io.almagest.model.PivotChooser;
import io.almagest.model.SpaceDefinitions;
import io.almagest.model.Values;
import io.almagest.v1.CreateRequest;
import io.almagest.v1.DataObject;
import java.nio.file.Path;
import java.util.Collections;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.Random;
import java.util.function.ToDoubleBiFunction;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** {@code almagest analyze}. */
@Command(name = "analyze", description = "Say from a sample whether indexing will pay, for a collection or a file.")
public final class AnalyzeCommand extends ClientCommand {
    private static final int QUERIES = 50;
    private static final int K = 10;
    private static final int QUADRUPLES = 10_000;
    private static final int MIN_OBJECTS = 200;
    private static final List<Integer> PIVOT_COUNTS = List.of(8, 16, 32, 64, 128);

    @Parameters(paramLabel = "NAME", arity = "0..1", description = "The collection.")
    @Nullable
    String name;

    @Option(names = "--data", paramLabel = "FILE", description = "Analyze this file, with no server.")
    @Nullable
    Path data;

    @Option(
            names = "--sample",
            paramLabel = "N",
            defaultValue = "10000",
            description = "How many objects to look at, at most 10,000 of a collection (default: ${DEFAULT-VALUE}).")
    int sampleSize;

    @Mixin
    SpaceOptions options;

    @Mixin
    FileOptions fileOptions;

    @Override
    protected void run(Almagest almagest, Terminal terminal) {
        exactlyOne(name, data, "a collection's NAME or --data");
        Limits.check("--sample", sampleSize, MIN_OBJECTS, name != null ? Limits.PAGE_SIZE : 1_000_000);
        if (name != null) {
            options.requireNone();
            RemoteCollection collection = almagest.collection(name);
            CreateRequest settings = collection.settings();
            report(
                    SpaceDefinitions.toSpace(settings, options.spaces()),
                    settings,
                    collection.sample(sampleSize),
                    collection.count(),
                    terminal);
        } else {
            ValidatedFile file = ValidatedFile.local(requireNonNull(data), fileOptions, options, terminal);
            report(
                    file.space(),
                    file.settings(),
                    file.forEachObject("sampling", sampleSize, object -> {}),
                    file.rows(),
                    terminal);
        }
    }

    private static void report(
            Space space, CreateRequest settings, List<DataObject> sample, long objects, Terminal terminal) {
        if (sample.size() < MIN_OBJECTS) {
            terminal.result("With " + Phrases.count(objects, "object")
                    + " there is nothing to gain: a scan is as quick as any index.");
            return;
        }
        List<Datum> values =
                sample.stream().map(object -> Values.toDatum(object.getValue())).toList();
        DistanceProfile profile = DistanceProfile.of(space, values, QUADRUPLES, new Random(0));
        Table facts = new Table(
                "distance",
                space.name() + ", declared "
                        + space.geometry().name().toLowerCase(Locale.ROOT).replace('_', ' '));
        facts.add("sample", String.format(Locale.ROOT, "%,d of %,d objects", values.size(), objects));
        facts.add("mean distance", String.format(Locale.ROOT, "%.4g", profile.mean()));
        facts.add("intrinsic dimensionality", String.format(Locale.ROOT, "%.1f", profile.intrinsicDimension()));
        facts.add("triangular triples", String.format(Locale.ROOT, "%.4f", profile.triangular()));
        facts.add("Ptolemaic quadruples", String.format(Locale.ROOT, "%.4f", profile.ptolemaic()));
        facts.print(terminal);
        Optional<String> refutation = new PivotChooser(space, sample).refutation();
        if (refutation.isPresent()) {
            terminal.result("\nNo bound is safe: " + refutation.get() + ".");
            return;
        }
        terminal.result("\nThe share of distances left to compute, within the radius of the " + K + " nearest:\n");
        double best =
                printPruningPower(space, values, SpaceDefinitions.toSelection(settings.getPivotSelection()), terminal);
        if (space.prefersCandidateSource()) {
            terminal.result("\nThese shares hold only under --bound. By default, " + space.name()
                    + " is searched by an inverted index, which needs no pivots.");
            return;
        }
        terminal.result("\n" + verdict(best)
                + (objects > 2L * values.size()
                        ? " Among all the objects the nearest are nearer, so expect better."
                        : ""));
    }

    /** Prints the share of distances that each bound leaves to compute, and returns the smallest share. */
    private static double printPruningPower(
            Space space, List<Datum> values, PivotSelection selection, Terminal terminal) {
        List<Datum> objects = values.subList(QUERIES, values.size());
        FilteringPower power = new FilteringPower(space, objects, values.subList(0, QUERIES), K);
        List<Bound> bounds = Stream.of(Bound.TRIANGLE, Bound.PTOLEMAIC_PARTIAL, Bound.PTOLEMAIC, Bound.SIMPLEX)
                .filter(bound -> bound.isExactIn(space.geometry()))
                .toList();
        Table table = new Table(Stream.concat(
                        Stream.of("pivots"),
                        bounds.stream()
                                .map(bound -> bound.label()
                                        + (bound == Bound.TRIANGLE
                                                        || space.geometry().isPtolemaic()
                                                ? ""
                                                : " on roots")))
                .toArray(String[]::new));
        double best = 1;
        for (int count : PIVOT_COUNTS) {
            if (count * 8 <= objects.size()) {
                ToDoubleBiFunction<PruningOptions, Integer> survivors = power.withPivots(selection.choose(
                        space, objects.subList(0, Math.min(objects.size(), PivotSelection.SAMPLE_SIZE)), count, 0));
                // Beyond about a thousand, more pairs change little and take long.
                List<Double> shares = bounds.stream()
                        .map(bound -> survivors.applyAsDouble(
                                        new PruningOptions(bound, bound == Bound.PTOLEMAIC ? 1024 : 0), K)
                                / objects.size())
                        .toList();
                table.add(Stream.concat(
                                Stream.of("" + count),
                                shares.stream().map(share -> String.format(Locale.ROOT, "%6.2f%%", 100 * share)))
                        .toArray());
                best = Math.min(best, Collections.min(shares));
            }
        }
        table.print(terminal);
        return best;
    }

    private static String verdict(double share) {
        if (share > 0.5) {
            return "Indexing will hardly pay: expect about the speed of a scan.";
        }
        return String.format(
                Locale.ROOT,
                "Indexing will %s: the best bound computes one distance in %.0f.",
                share < 0.1 ? "pay" : "pay if the distance is expensive",
                1 / share);
    }
}
