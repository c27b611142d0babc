package io.almagest.cli.output;

import de.siegmar.fastcsv.writer.CsvWriter;
import io.almagest.formats.csv.CsvOutput;
import io.almagest.formats.json.JsonOutput;
import io.almagest.v1.Hit;
import io.almagest.v1.RangeOutput;
import java.util.List;

/** Answers as one table that is safe to open in a spreadsheet. */
final class CsvPrinter implements ResultFormat.Printer {

    private final Terminal terminal;
    private final RangeOutput output;
    private final CsvWriter csv;
    private boolean headed;

    CsvPrinter(Terminal terminal, RangeOutput output) {
        this.terminal = terminal;
        this.output = output;
        this.csv = CsvOutput.writer(terminal.out());
    }

    @Override
    public void print(long query, SearchResult answer) {
        if (!headed) {
            headed = true;
            csv.writeRecord(
                    switch (output) {
                        case RANGE_OUTPUT_IDS -> List.of("query", "id");
                        case RANGE_OUTPUT_COUNT -> List.of("query", "count");
                        default -> List.of("query", "rank", "id", "distance", "payload");
                    });
        }
        if (output == RangeOutput.RANGE_OUTPUT_COUNT) {
            csv.writeRecord("" + query, "" + answer.count());
        }
        answer.ids().forEach(id -> csv.writeRecord("" + query, CsvOutput.text(id)));
        for (int i = 0; i < answer.hits().size(); i++) {
            Hit hit = answer.hits().get(i);
            csv.writeRecord(
                    "" + query,
                    "" + (i + 1),
                    CsvOutput.text(hit.getId()),
                    "" + hit.getDistance(),
                    CsvOutput.text(JsonOutput.payloadOf(hit.getPayloadMap())));
        }
        // The table has no place for these.
        TablePrinter.printFunnels(answer.stats(), new Terminal(terminal.err(), terminal.err()));
        if (!answer.exact()) {
            terminal.note("the answer to query " + query + " is not exact");
        }
    }
}
