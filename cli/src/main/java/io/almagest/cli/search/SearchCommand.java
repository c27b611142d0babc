package io.almagest.cli.search;

import static java.util.Objects.requireNonNull;

import io.almagest.cli.load.ValidatedFile;
import io.almagest.cli.options.ClientCommand;
import io.almagest.cli.options.ConsistencyOption;
import io.almagest.cli.options.FileOptions;
import io.almagest.cli.options.SpaceOptions;
import io.almagest.cli.output.Phrases;
import io.almagest.cli.output.ResultFormat;
import io.almagest.cli.output.SearchResult;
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
import java.util.List;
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
        if (queries == null) {
            searchBatch(
                    List.of(new Row(0, "--query", null, soleQuery(backend), Map.of())),
                    spec,
                    backend,
                    printer,
                    terminal);

        } else {
            searchQueryFile(
                    fileOptions.openQueries(requireNonNull(queries), backend.kinds(), data != null),
                    spec,
                    backend,
                    printer,
                    terminal);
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

    private void searchQueryFile(
            DataFile file, SearchSpec spec, SearchBackend backend, ResultFormat.Printer printer, Terminal terminal) {
        file.notes().forEach(note -> terminal.note("queries: " + note));
        // A range query may have any number of hits, so each is a batch of its own.
        QueryBatcher<Row> batcher = new QueryBatcher<>(
                Objects.requireNonNullElse(options.k, Integer.MAX_VALUE),
                batch -> searchBatch(batch, spec, backend, printer, terminal));
        try (RowReader rows = file.read()) {
            for (Row row = rows.next(); row != null; row = rows.next()) {
                batcher.add(row, row.value().getSerializedSize());
            }
            rows.warnings().forEach(terminal::warn);
            if (rows.skipped() > 0) {
                terminal.warn("skipped " + Phrases.count(rows.skipped(), "bad row") + " of the queries");
            }
        }
        batcher.flush();
    }

    private void searchBatch(
            List<Row> batch, SearchSpec spec, SearchBackend backend, ResultFormat.Printer printer, Terminal terminal) {
        List<SearchResult> results;
        try {
            results = options.k != null
                    ? backend.nearest(batch.stream().map(Row::value).toList(), spec).stream()
                            .map(SearchResult::of)
                            .toList()
                    : List.of(SearchResult.of(backend.within(batch.get(0).value(), spec)));
        } catch (SearchBackend.InvalidQueryException error) {
            String location = (queries == null ? "" : queries + ", ")
                    + batch.get(error.position).location();
            throw new InvalidInputException(location + ": " + error.getMessage());
        }
        for (int i = 0; i < results.size(); i++) {
            printer.print(batch.get(i).number(), results.get(i));
            if (!results.get(i).missingShards().isEmpty()) {
                terminal.warn("the answer to query " + batch.get(i).number() + " is partial: it lacks the shards "
                        + results.get(i).missingShards());
            }
        }
        terminal.checkOutput();
    }
}
