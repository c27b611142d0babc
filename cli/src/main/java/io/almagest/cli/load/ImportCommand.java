package io.almagest.cli.load;

import com.google.protobuf.Descriptors.FieldDescriptor;
import io.almagest.cli.options.ClientCommand;
import io.almagest.cli.options.CollectionOptions;
import io.almagest.cli.options.FileOptions;
import io.almagest.cli.options.SpaceOptions;
import io.almagest.cli.output.Phrases;
import io.almagest.cli.output.Terminal;
import io.almagest.client.Almagest;
import io.almagest.client.BulkWriter;
import io.almagest.client.RemoteCollection;
import io.almagest.index.space.Datum;
import io.almagest.index.space.InvalidInputException;
import io.almagest.model.Values;
import io.almagest.v1.Collection;
import io.almagest.v1.CreateRequest;
import io.almagest.v1.PivotSelection;
import io.almagest.v1.Similarity;
import io.grpc.Status;
import io.grpc.StatusRuntimeException;
import java.nio.file.Path;
import java.util.Locale;
import java.util.Optional;
import java.util.Set;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** {@code almagest import}. */
@Command(
        name = "import",
        description = {
            "Store a file's objects, creating the collection if it is missing.",
            "Reads CSV, TSV, JSON, Parquet, HDF5, NumPy .npy, .fvecs, .bvecs, IDX, plain text, FPS and NMSLIB signatures, gzipped or not. Checks the whole file first, and returns when the data is durable and indexed."
        })
public final class ImportCommand extends ClientCommand {
    /** The effective values of the settings that a collection leaves unset. */
    private static final CreateRequest DEFAULTS = CreateRequest.newBuilder()
            .setSimilarity(Similarity.SIMILARITY_GAUSSIAN)
            .setAlpha(1)
            .setPivotSelection(PivotSelection.PIVOT_SELECTION_CENTROIDS)
            .build();

    @Parameters(index = "0", paramLabel = "NAME", description = "The collection.")
    String name;

    @Parameters(index = "1", paramLabel = "FILE", description = "The objects, or - for standard input.")
    Path path;

    @Mixin
    CollectionOptions options;

    @Mixin
    FileOptions fileOptions;

    @Option(
            names = "--id-prefix",
            paramLabel = "TEXT",
            defaultValue = "",
            description = "Put this before every id. A row with no id gets its number, from 0.")
    String idPrefix;

    @Option(names = "--overwrite", description = "Let row numbers replace objects that have the same ids.")
    boolean overwrite;

    @Override
    protected void run(Almagest almagest, Terminal terminal) {
        long started = System.nanoTime();

        RemoteCollection collection = almagest.collection(name);
        CreateRequest given = options.given(name);
        Optional<CreateRequest> existing = settingsOf(collection);
        existing.ifPresentOrElse(
                settings -> checkSettingsMatch(given, settings),
                () -> SpaceOptions.requireDistance(given, "there is no collection '" + name + "'; to create it, give"));

        Set<Datum.Kind> kinds = existing.isEmpty() ? Set.of() : Values.kindsOf(collection.describe());
        ValidatedFile file = new ValidatedFile(
                path,
                fileOptions,
                new ValidatedFile.Target(existing.orElse(given), options.spaces(), kinds, idPrefix),
                terminal);
        if (existing.isEmpty()) {
            almagest.create(file.settings()).getNoticesList().forEach(terminal::note);
        }
        long before = collection.count();
        if (before > 0 && file.usesRowNumbers() && idPrefix.isEmpty() && !overwrite) {
            throw new InvalidInputException("rows without an id get their row numbers, which could replace some of the "
                    + Phrases.count(before, "object") + " in '" + name
                    + "'; give --id-prefix to add them, or --overwrite to replace");
        }

        Collection indexed = store(file, collection, terminal);
        long replaced = before + file.rows() - indexed.getObjects();
        if (replaced > 0) {
            terminal.note(Phrases.count(replaced, "row") + " replaced an earlier object with the same id");
        }
        terminal.result(String.format(
                Locale.ROOT,
                "imported %s%s in %.1f s into %s",
                Phrases.count(file.rows(), "row"),
                file.skipped() == 0 ? "" : " and skipped " + file.skipped() + ",",
                (System.nanoTime() - started) / 1e9,
                Phrases.describe(indexed)));
    }

    private Collection store(ValidatedFile file, RemoteCollection collection, Terminal terminal) {
        BulkWriter writer = collection.bulkWriter();
        Runnable printResumeAdvice = () -> terminal.warn("the first " + writer.acknowledged() + " of " + file.rows()
                + " rows are stored; to finish, run the import again"
                + (file.usesRowNumbers() && idPrefix.isEmpty() ? " with --overwrite" : "")
                + ", which makes no duplicates");
        Thread onInterrupt = new Thread(printResumeAdvice);
        Runtime.getRuntime().addShutdownHook(onInterrupt);
        try {
            file.forEachObject("storing", 0, writer::add);
            writer.flush();
        } catch (RuntimeException e) {
            printResumeAdvice.run();
            throw e;
        } finally {
            removeHook(onInterrupt);
        }

        terminal.note("stored " + Phrases.count(file.rows(), "row") + "; indexing");
        return collection.awaitIndexed();
    }

    private static void removeHook(Thread hook) {
        try {
            Runtime.getRuntime().removeShutdownHook(hook);
        } catch (IllegalStateException exiting) {
            // The JVM is shutting down, so the hook is already printing its advice.
        }
    }

    private static Optional<CreateRequest> settingsOf(RemoteCollection collection) {
        try {
            return Optional.of(collection.settings());
        } catch (StatusRuntimeException e) {
            if (e.getStatus().getCode() != Status.Code.NOT_FOUND) {
                throw e;
            }
            return Optional.empty();
        }
    }

    /**
     * Rejects an option that contradicts the existing collection's settings, since ignoring it would hide a mistake.
     */
    private void checkSettingsMatch(CreateRequest given, CreateRequest existing) {
        given.getAllFields().forEach((field, value) -> {
            boolean dimensionUnset =
                    field.getNumber() == CreateRequest.DIMENSION_FIELD_NUMBER && existing.getDimension() == 0;
            boolean isDefault = DEFAULTS.getField(field).equals(value)
                    && !existing.getAllFields().containsKey(field);
            if (!dimensionUnset && !isDefault && !value.equals(existing.getField(field))) {
                String difference = field.getJavaType() == FieldDescriptor.JavaType.MESSAGE
                                || !existing.getAllFields().containsKey(field)
                        ? "another setting of " + field.getName()
                        : field.getName() + " " + existing.getField(field) + ", not " + value;
                throw new InvalidInputException("'" + name + "' already exists with " + difference
                        + "; leave that option out, or drop the collection first");
            }
        });
    }
}
