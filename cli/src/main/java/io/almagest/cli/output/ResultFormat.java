package io.almagest.cli.output;

import io.almagest.v1.RangeOutput;

/** The output formats of search results. Distances keep every digit, so that one can be reused as a radius. */
public enum ResultFormat {
    TABLE,
    JSONL,
    CSV;

    /** Prints results in the order of their queries. */
    public interface Printer {
        void print(long query, SearchResult result);
    }

    public Printer printer(Terminal terminal, boolean severalQueries, RangeOutput output) {
        return switch (this) {
            case TABLE -> new TablePrinter(terminal, severalQueries, output);
            case JSONL -> new JsonPrinter(terminal, output);
            case CSV -> new CsvPrinter(terminal, output);
        };
    }
}
