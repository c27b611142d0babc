package io.almagest.cli.search;

import io.almagest.cli.output.ResultFormat;
import io.almagest.cli.output.SearchResult;
import io.almagest.cli.output.Terminal;
import io.almagest.formats.Row;
import io.almagest.index.space.InvalidInputException;
import io.almagest.model.search.SearchSpec;
import io.almagest.v1.Value;
import java.nio.file.Path;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Answers the queries of the search command, and prints the answers. */
record QueryHandler(
        SearchBackend backend, SearchSpec spec, @Nullable Path file, ResultFormat.Printer printer, Terminal terminal)
        implements QueryPipeline.Handler<Row, SearchResult> {

    @Override
    public int bytesOf(Row query) {
        return query.value().getSerializedSize();
    }

    @Override
    public List<SearchResult> answer(List<Row> batch) {
        List<Value> values = batch.stream().map(Row::value).toList();
        try {
            return spec.goal() instanceof SearchSpec.Nearest
                    ? backend.nearest(values, spec).stream()
                            .map(SearchResult::of)
                            .toList()
                    : backend.withinEach(values, spec).stream()
                            .map(SearchResult::of)
                            .toList();
        } catch (SearchBackend.InvalidQueryException error) {
            // Answers the queries before the invalid one, which is reported once it is in a batch of its own.
            return error.position == 0 ? List.of() : answer(batch.subList(0, error.position));
        }
    }

    @Override
    public void answerAndWrite(Row query) {
        SearchResult result;
        try {
            result = spec.goal() instanceof SearchSpec.Nearest
                    ? SearchResult.of(
                            backend.nearest(List.of(query.value()), spec).get(0))
                    : SearchResult.of(backend.within(query.value(), spec));
        } catch (SearchBackend.InvalidQueryException error) {
            throw new InvalidInputException(
                    (file == null ? "" : file + ", ") + query.location() + ": " + error.getMessage());
        }
        write(List.of(query), List.of(result));
    }

    @Override
    public void write(List<Row> queries, List<SearchResult> results) {
        for (int i = 0; i < results.size(); i++) {
            long number = queries.get(i).number();
            SearchResult result = results.get(i);
            printer.print(number, result);
            if (!result.missingShards().isEmpty()) {
                terminal.warn(
                        "the answer to query " + number + " is partial: it lacks the shards " + result.missingShards());
            }
        }
        terminal.checkOutput();
    }
}
