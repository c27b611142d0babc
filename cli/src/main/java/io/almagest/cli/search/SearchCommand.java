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
    SearchOptions goal;

    @Option(names = "--data", paramLabel = "FILE", description = "Search this file, with no server.")
    @Nullable
    Path data;

    @Mixin
    SpaceOptions space;

    @Mixin
    FileOptions reading;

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
        exactlyOne(goal.k, goal.radius, "-k or --radius");
        SearchSpec search = goal.toSpec();
        SearchBackend searcher;
        if (name != null) {
            space.requireNone();
            searcher = new ClusterBackend(consistency.apply(almagest.collection(name)), goal.allowPartial);
        } else {
            // An index costs more to build than one scan.
            searcher = new FileBackend(
                    ValidatedFile.local(requireNonNull(data), reading, space, terminal),
                    goal.needsIndex(queries != null));
        }
        warnOfUnknownFields(searcher, terminal);
        ResultFormat.Printer printer = format.printer(terminal, queries != null, goal.output());
        if (queries == null) {
            answer(
                    List.of(new Row(0, "--query", null, soleQuery(searcher), Map.of())),
                    search,
                    searcher,
                    printer,
                    terminal);

        } else {
            answerFile(
                    reading.openQueries(requireNonNull(queries), searcher.kinds(), data != null),
                    search,
                    searcher,
                    printer,
                    terminal);
        }
    }

    private void warnOfUnknownFields(SearchBackend searcher, Terminal terminal) {
        try {
            goal.where.warnOfUnknownFields(searcher::fields, terminal);
        } catch (StatusRuntimeException failure) {
            // A shard that is down may have any field, and must not stop a partial search.
            if (!goal.allowPartial || failure.getStatus().getCode() != Status.Code.UNAVAILABLE) {
                throw failure;
            }
        }
    }

    private Value soleQuery(SearchBackend searcher) {
        String wanted = id;
        return wanted == null
                ? QueryText.parse(requireNonNull(query), searcher.kinds(), searcher.dimension())
                : searcher.valueOf(wanted)
                        .orElseThrow(() -> new InvalidInputException("there is no object " + Quoting.quote(wanted)));
    }

    private void answerFile(
            DataFile file, SearchSpec search, SearchBackend searcher, ResultFormat.Printer printer, Terminal terminal) {
        file.notes().forEach(note -> terminal.note("queries: " + note));
        // A range may have any number of hits, so each goes alone.
        QueryBatcher<Row> batches = new QueryBatcher<>(
                Objects.requireNonNullElse(goal.k, Integer.MAX_VALUE),
                batch -> answer(batch, search, searcher, printer, terminal));
        try (RowReader rows = file.read()) {
            for (Row row = rows.next(); row != null; row = rows.next()) {
                batches.add(row, row.value().getSerializedSize());
            }
            rows.warnings().forEach(terminal::warn);
            if (rows.skipped() > 0) {
                terminal.warn("skipped " + Phrases.count(rows.skipped(), "bad row") + " of the queries");
            }
        }
        batches.flush();
    }

    private void answer(
            List<Row> batch,
            SearchSpec search,
            SearchBackend searcher,
            ResultFormat.Printer printer,
            Terminal terminal) {
        List<SearchResult> answers;
        try {
            answers = goal.k != null
                    ? searcher.nearest(batch.stream().map(Row::value).toList(), search).stream()
                            .map(SearchResult::of)
                            .toList()
                    : List.of(SearchResult.of(searcher.within(batch.get(0).value(), search)));
        } catch (SearchBackend.BadQuery fault) {
            String place = (queries == null ? "" : queries + ", ")
                    + batch.get(fault.position).place();
            throw new InvalidInputException(place + ": " + fault.getMessage());
        }
        for (int i = 0; i < answers.size(); i++) {
            printer.print(batch.get(i).number(), answers.get(i));
            if (!answers.get(i).missingShards().isEmpty()) {
                terminal.warn("the answer to query " + batch.get(i).number() + " is partial: it lacks the shards "
                        + answers.get(i).missingShards());
            }
        }
        terminal.checkOutput();
    }
}
