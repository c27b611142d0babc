package io.almagest.cli.search;

import static java.util.Objects.requireNonNull;

import io.almagest.cli.input.DataFile;
import io.almagest.cli.input.QueryText;
import io.almagest.cli.input.Row;
import io.almagest.cli.input.RowReader;
import io.almagest.cli.load.CheckedFile;
import io.almagest.cli.options.ClientCommand;
import io.almagest.cli.options.FileOptions;
import io.almagest.cli.options.SpaceOptions;
import io.almagest.cli.output.AnswerFormat;
import io.almagest.cli.output.Terminal;
import io.almagest.client.Almagest;
import io.almagest.client.RemoteCollection;
import io.almagest.cluster.wire.Queries;
import io.almagest.index.space.InvalidInputException;
import io.almagest.v1.Bound;
import io.almagest.v1.CreateRequest;
import io.almagest.v1.KnnResponse;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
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
            "almagest search NAME (--query TEXT | --queries FILE) (-k K | --radius R) [OPTIONS]",
            "       almagest search --data FILE --distance NAME (--query TEXT | --queries FILE) (-k K | --radius R) [OPTIONS]"
        })
public final class SearchCommand extends ClientCommand {
    /** With the largest payloads, this many hits still fit in one reply. */
    private static final int HITS_PER_BATCH = 480;

    private static final int QUERIES_PER_BATCH = 64;

    @Parameters(paramLabel = "NAME", arity = "0..1", description = "The collection.")
    @Nullable
    String name;

    @Option(names = "--query", paramLabel = "TEXT", description = "One query, such as 1,2,3.")
    @Nullable
    String query;

    @Option(
            names = "--queries",
            paramLabel = "FILE",
            description = "A file of queries, in any format that import reads.")
    @Nullable
    Path queries;

    @Option(names = "-k", paramLabel = "K", description = "Find the K nearest.")
    @Nullable
    Integer k;

    @Option(names = "--radius", paramLabel = "R", description = "Find all at distance R or less.")
    @Nullable
    Double radius;

    @Option(
            names = "--format",
            paramLabel = "FORMAT",
            defaultValue = "table",
            description = "table (the default), jsonl or csv.")
    AnswerFormat format;

    @Option(names = "--allow-partial", description = "Answer from the shards that are up, and say which are not.")
    boolean allowPartial;

    @Mixin
    BoundOptions filtering;

    @Option(names = "--data", paramLabel = "FILE", description = "Search this file, with no server.")
    @Nullable
    Path data;

    @Mixin
    SpaceOptions space;

    @Mixin
    FileOptions reading;

    @Override
    protected void run(Almagest almagest, Terminal terminal) {
        exactlyOne(name, data, "a collection's NAME or --data");
        exactlyOne(query, queries, "--query or --queries");
        exactlyOne(k, radius, "-k or --radius");
        int batchSize = k == null ? 1 : Math.max(1, Math.min(QUERIES_PER_BATCH, HITS_PER_BATCH / Queries.checkK(k)));
        Optional.ofNullable(radius).ifPresent(Queries::checkRadius);
        List<Row> batch = new ArrayList<>();
        if (query != null) {
            batch.add(new Row(0, "--query", null, QueryText.vector(query), Map.of()));
        }
        DataFile queryFile = queries == null ? null : reading.open(queries);

        Searcher searcher =
                name != null ? onCluster(almagest.collection(name)) : onFile(requireNonNull(data), terminal);
        AnswerFormat.Printer printer = format.printer(terminal, queryFile != null);
        if (queryFile != null) {
            queryFile.notes().forEach(note -> terminal.note("queries: " + note));
            try (RowReader rows = queryFile.read()) {
                for (Row row = rows.next(); row != null; row = rows.next()) {
                    batch.add(row);
                    if (batch.size() == batchSize) {
                        answer(batch, searcher, printer, terminal);
                    }
                }
                rows.warnings().forEach(terminal::warn);
            }
        }
        answer(batch, searcher, printer, terminal);
    }

    private static void exactlyOne(@Nullable Object first, @Nullable Object second, String choice) {
        if ((first == null) == (second == null)) {
            throw new InvalidInputException("give " + choice + (first == null ? "" : ", not both"));
        }
    }

    private Searcher onCluster(RemoteCollection collection) {
        if (!space.given().getAllFields().isEmpty()) {
            throw new InvalidInputException(
                    "a collection has its own distance and pivots; those options go with --data");
        }
        return new ClusterSearcher(collection, filtering.bound(), filtering.pairs(), allowPartial);
    }

    private Searcher onFile(Path path, Terminal terminal) {
        CreateRequest settings = space.given().build();
        SpaceOptions.requireDistance(settings, "--data needs");
        Bound bound = filtering.bound();
        int pairs = filtering.pairs();
        CheckedFile file = new CheckedFile(path, reading.open(path), settings, "", terminal);
        file.space().notices().forEach(terminal::note);
        // An index costs more to build than one scan.
        boolean scans = bound == Bound.BOUND_NONE || (bound == Bound.BOUND_UNSPECIFIED && pairs == 0 && query != null);
        return new FileSearcher(file, Queries.filtering(bound, pairs, file.space()), !scans);
    }

    /** Answers the batch and empties it. */
    private void answer(List<Row> batch, Searcher searcher, AnswerFormat.Printer printer, Terminal terminal) {
        if (batch.isEmpty()) {
            return;
        }
        List<KnnResponse> answers;
        try {
            answers = k != null
                    ? searcher.nearest(batch.stream().map(Row::value).toList(), k)
                    : List.of(searcher.within(batch.get(0).value(), requireNonNull(radius)));
        } catch (Searcher.BadQuery fault) {
            String place = (queries == null ? "" : queries + ", ")
                    + batch.get(fault.position).place();
            throw new InvalidInputException(place + ": " + fault.getMessage());
        }
        for (int i = 0; i < answers.size(); i++) {
            printer.print(batch.get(i).number(), answers.get(i));
            if (answers.get(i).getMissingShardsCount() > 0) {
                terminal.warn("the answer to query " + batch.get(i).number() + " is partial: it lacks the shards "
                        + answers.get(i).getMissingShardsList());
            }
        }
        terminal.checkOutput();
        batch.clear();
    }
}
