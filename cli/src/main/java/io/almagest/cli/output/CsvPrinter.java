package io.almagest.cli.output;

import de.siegmar.fastcsv.writer.CsvWriter;
import io.almagest.formats.csv.CsvOutput;
import io.almagest.formats.json.JsonOutput;
import io.almagest.v1.Hit;
import io.almagest.v1.RangeOutput;
import java.util.List;

/** Prints all results as one CSV table that is safe to open in a spreadsheet. */
final class CsvPrinter implements ResultFormat.Printer {

    private final Terminal terminal;
    private final RangeOutput output;
    private final CsvWriter csv;
    private boolean headerWritten;

    CsvPrinter(Terminal terminal, RangeOutput output) {
        this.terminal = terminal;
        this.output = output;
        this.csv = CsvOutput.writer(terminal.out());
    }

    @Override
    public void print(long query, SearchResult result) {
        if (!headerWritten) {
            headerWritten = true;
            csv.writeRecord(
                    switch (output) {
                        case RANGE_OUTPUT_IDS -> List.of("query", "id");
                        case RANGE_OUTPUT_COUNT -> List.of("query", "count");
                        default -> List.of("query", "rank", "id", "distance", "payload");
                    });
        }
        if (output == RangeOutput.RANGE_OUTPUT_COUNT) {
            csv.writeRecord("" + query, "" + result.count());
        }
        result.ids().forEach(id -> csv.writeRecord("" + query, CsvOutput.escape(id)));
        for (int i = 0; i < result.hits().size(); i++) {
            Hit hit = result.hits().get(i);
            csv.writeRecord(
                    "" + query,
                    "" + (i + 1),
                    CsvOutput.escape(hit.getId()),
                    "" + hit.getDistance(),
                    CsvOutput.escape(JsonOutput.payloadOf(hit.getPayloadMap())));
        }
        // The CSV has no columns for statistics or exactness, so they go to standard error.
        TablePrinter.printFunnels(result.stats(), new Terminal(terminal.err(), terminal.err()));
        if (!result.exact()) {
            terminal.note("the answer to query " + query + " is not exact");
        }
    }
}
