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

/** A command that scans a collection, and streams its results to a file or to standard output. */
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
    Path outputFile;

    @Option(
            names = "--format",
            paramLabel = "FORMAT",
            description = "jsonl or csv, and for a graph ivecs (default: by the file's extension, or jsonl).")
    @Nullable
    OutputFormat format;

    @Mixin
    WhereOption where;

    @Mixin
    ConsistencyOption consistency;

    enum OutputFormat {
        JSONL,
        CSV,
        IVECS
    }

    /** What a job reads and writes. */
    record JobContext(
            RemoteCollection collection,
            Stream<DataObject> objects,
            long count,
            OutputFormat format,
            JobOutput output) {}

    /** Runs the job, and returns a summary for the user. */
    abstract String runJob(JobContext job);

    boolean writesIvecs() {
        return false;
    }

    @Override
    protected final void run(Almagest almagest, Terminal terminal) {
        outputFile = String.valueOf(outputFile).equals("-") ? null : outputFile;
        if (format() == OutputFormat.IVECS && (outputFile == null || !writesIvecs())) {
            throw new InvalidInputException(
                    "only a graph can be written as ivecs, and only to a file that --output names");
        }
        RemoteCollection collection = consistency.apply(almagest.collection(name));
        where.warnOfUnknownFields(() -> KnownFields.of(collection), terminal);
        long count = where.count(collection);
        String summary;
        try (JobOutput output = new JobOutput(outputFile, terminal);
                ProgressReporter progress = ProgressReporter.ofObjects(count, terminal)) {
            summary = runJob(new JobContext(
                    collection, where.scan(collection).peek(object -> progress.step()), count, format(), output));
            output.finish();
        }
        terminal.note(summary);
    }

    private OutputFormat format() {
        if (format == null && OTHER_FORMAT.matcher(String.valueOf(outputFile)).matches()) {
            throw new InvalidInputException(
                    outputFile + " names a format that is not written; use .jsonl or .csv, or give --format");
        }
        return format != null
                ? format
                : Arrays.stream(OutputFormat.values())
                        .filter(known -> String.valueOf(outputFile)
                                .toUpperCase(Locale.ROOT)
                                .endsWith("." + known))
                        .findAny()
                        .orElse(OutputFormat.JSONL);
    }
}
