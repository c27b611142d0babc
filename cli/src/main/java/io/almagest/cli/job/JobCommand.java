package io.almagest.cli.job;

import io.almagest.cli.options.ClientCommand;
import io.almagest.cli.options.ConsistencyOption;
import io.almagest.cli.options.WhereOption;
import io.almagest.cli.output.ProgressReporter;
import io.almagest.cli.output.Terminal;
import io.almagest.cli.where.KnownFields;
import io.almagest.client.Almagest;
import io.almagest.client.RemoteCollection;
import io.almagest.index.space.InvalidInputException;
import io.almagest.v1.DataObject;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Locale;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** A command that goes through the objects of a collection, and writes a file or standard output as it does. */
abstract class JobCommand extends ClientCommand {
    private static final Pattern OTHER_FORMAT =
            Pattern.compile("(?i).*\\.(gz|zip|tsv|xlsx?|parquet|h5|hdf5|np[yz]|[fb]vecs|fps)");

    @Parameters(index = "0", paramLabel = "NAME", description = "The collection.")
    String name;

    @Option(
            names = {"-o", "--output"},
            paramLabel = "FILE",
            description = "Write this file, replacing it only once the new one is whole (default: standard output).")
    @Nullable
    Path output;

    @Option(
            names = "--format",
            paramLabel = "FORMAT",
            description = "jsonl or csv, and for a graph ivecs (default: by the file's extension, or jsonl).")
    @Nullable
    Layout layout;

    @Mixin
    WhereOption where;

    @Mixin
    ConsistencyOption consistency;

    enum Layout {
        JSONL,
        CSV,
        IVECS
    }

    /** What a job reads and writes. */
    record Work(RemoteCollection collection, Stream<DataObject> objects, long count, Layout layout, JobOutput to) {}

    /** Returns a summary. */
    abstract String work(Work work);

    boolean writesIvecs() {
        return false;
    }

    @Override
    protected final void run(Almagest almagest, Terminal terminal) {
        output = String.valueOf(output).equals("-") ? null : output;
        if (layout() == Layout.IVECS && (output == null || !writesIvecs())) {
            throw new InvalidInputException(
                    "only a graph can be written as ivecs, and only to a file that --output names");
        }
        RemoteCollection collection = consistency.apply(almagest.collection(name));
        where.warnOfUnknownFields(() -> KnownFields.of(collection), terminal);
        long count = where.count(collection);
        String summary;
        try (JobOutput to = new JobOutput(output, terminal);
                ProgressReporter progress = ProgressReporter.ofObjects(count, terminal)) {
            summary = work(
                    new Work(collection, where.scan(collection).peek(object -> progress.step()), count, layout(), to));
            to.finish();
        }
        terminal.note(summary);
    }

    private Layout layout() {
        if (layout == null && OTHER_FORMAT.matcher(String.valueOf(output)).matches()) {
            throw new InvalidInputException(
                    output + " names a format that is not written; use .jsonl or .csv, or give --format");
        }
        return layout != null
                ? layout
                : Arrays.stream(Layout.values())
                        .filter(known ->
                                String.valueOf(output).toUpperCase(Locale.ROOT).endsWith("." + known))
                        .findAny()
                        .orElse(Layout.JSONL);
    }
}
