package io.almagest.cli.search;

import static java.util.Objects.requireNonNull;

import com.google.common.collect.AbstractIterator;
import io.almagest.cli.load.ValidatedFile;
import io.almagest.cli.options.ClientCommand;
import io.almagest.cli.options.ConsistencyOption;
import io.almagest.cli.options.FileOptions;
import io.almagest.cli.options.SpaceOptions;
import io.almagest.cli.output.Phrases;
import io.almagest.cli.output.ResultFormat;
import io.almagest.cli.output.Terminal;
import io.almagest.client.Almagest;
import io.almagest.formats.DataFile;
import io.almagest.formats.QueryText;
import io.almagest.formats.Row;
import io.almagest.formats.RowReader;
import io.almagest.index.space.InvalidInputException;
import io.almagest.model.Quoting;
import io.almagest.model.search.SearchSpec;
import io.almagest.v1.Value;
import io.grpc.Status;
import io.grpc.StatusRuntimeException;
import java.nio.file.Path;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** {@code almagest search}. */
@Command(
        name = "search",
        description = "Find the nearest objects, or all within a radius, in a collection or a file.",
        customSynopsis = {
            "almagest search NAME (--query TEXT | --id ID | --queries FILE) (-k K | --radius R) [OPTIONS]",
            "       almagest search --data FILE --distance NAME (--query TEXT | --id ID | --queries FILE) (-k K | --radius R) [OPTIONS]"
        })
public final class SearchCommand extends ClientCommand {
    @Parameters(paramLabel = "NAME", arity = "0..1", description = "The collection.")
    @Nullable
    String name;

    @Option(
            names = "--query",
            paramLabel = "TEXT",
            description = "One query: a text, numbers such as 1,2,3, bits, the members of a set, or JSON.")
    @Nullable
    String query;

    @Option(
            names = "--id",
            paramLabel = "ID",
            description = "One query: the object that has this id, which is then a hit too.")
    @Nullable
    String id;

    @Option(
            names = "--queries",
            paramLabel = "FILE",
            description = "A file of queries, in any format that import reads, or - for standard input.")
    @Nullable
    Path queries;

    @Option(
            names = "--format",
            paramLabel = "FORMAT",
            defaultValue = "table",
            description = "table (the default), jsonl or csv.")
    ResultFormat format;

    @Mixin
    SearchOptions options;

    @Option(names = "--data", paramLabel = "FILE", description = "Search this file, with no server.")
    @Nullable
    Path data;

    @Mixin
    SpaceOptions space;

    @Mixin
    FileOptions fileOptions;

    @Mixin
    ConsistencyOption consistency;

    @Override
    protected void run(Almagest almagest, Terminal terminal) {
        exactlyOne(name, data, "a collection's NAME or --data");
        if (id == null) {
            exactlyOne(query, queries, "--query or --queries");
        } else if (query != null || queries != null) {
            throw new InvalidInputException("give --id instead of --query or --queries, not with them");
        }
        exactlyOne(options.k, options.radius, "-k or --radius");
        SearchSpec spec = options.toSpec();
        SearchBackend backend;
        if (name != null) {
            space.requireNone();
            backend = new ClusterBackend(consistency.apply(almagest.collection(name)), options.allowPartial);
        } else {
            // An index costs more to build than one scan.
            backend = new FileBackend(
                    ValidatedFile.local(requireNonNull(data), fileOptions, space, terminal),
                    options.needsIndex(queries != null));
        }
        warnOfUnknownFields(backend, terminal);
        ResultFormat.Printer printer = format.printer(terminal, queries != null, options.output());
        QueryHandler handler = new QueryHandler(backend, spec, queries, printer, terminal);
        if (queries == null) {
            handler.answerAndWrite(new Row(0, "--query", null, soleQuery(backend), Map.of()));
        } else {
            searchQueryFile(fileOptions.queryPermits(queries, backend.kinds(), data != null), handler, terminal);
        }
    }

    private void warnOfUnknownFields(SearchBackend backend, Terminal terminal) {
        try {
            options.where.warnOfUnknownFields(backend::fields, terminal);
        } catch (StatusRuntimeException failure) {
            // The fields of an unavailable shard are unknown, and that must not stop a partial search.
            if (!options.allowPartial || failure.getStatus().getCode() != Status.Code.UNAVAILABLE) {
                throw failure;
            }
        }
    }

    private Value soleQuery(SearchBackend backend) {
        String wanted = id;
        return wanted == null
                ? QueryText.parse(requireNonNull(query), backend.kinds(), backend.dimension())
                : backend.valueOf(wanted)
                        .orElseThrow(() -> new InvalidInputException("there is no object " + Quoting.quote(wanted)));
    }

    private void searchQueryFile(DataFile file, QueryHandler handler, Terminal terminal) {
        file.notes().forEach(note -> terminal.note("queries: " + note));

        try (RowReader rows = file.read()) {
            QueryPipeline.run(
                    new AbstractIterator<Row>() {
                        @Override
                        protected @Nullable Row computeNext() {
                            Row row = rows.next();
                            return row == null ? endOfData() : row;
                        }
                    },
                    Objects.requireNonNullElse(options.k, 1),
                    handler);

            rows.warnings().forEach(terminal::warn);
            if (rows.skipped() > 0) {
                terminal.warn("skipped " + Phrases.count(rows.skipped(), "bad row") + " of the queries");
            }
        }
    }
}
