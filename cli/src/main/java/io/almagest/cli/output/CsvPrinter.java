package io.almagest.cli.output;

import de.siegmar.fastcsv.writer.CsvWriter;
import de.siegmar.fastcsv.writer.LineDelimiter;
import io.almagest.v1.Hit;
import io.almagest.v1.RangeOutput;
import java.util.List;
import java.util.regex.Pattern;

/** Answers as one table that is safe to open in a spreadsheet. */
final class CsvPrinter implements AnswerFormat.Printer {
    /** What a spreadsheet would run as a formula. A signed number is harmless. */
    private static final Pattern FORMULA =
            Pattern.compile("(?![-+]\\d+(\\.\\d+)?\\z)(\\s*[-=+@]|[\\t\\r]).*", Pattern.DOTALL);

    private final Terminal terminal;
    private final RangeOutput output;
    private final CsvWriter csv;
    private boolean headed;

    CsvPrinter(Terminal terminal, RangeOutput output) {
        this.terminal = terminal;
        this.output = output;
        this.csv = CsvWriter.builder()
                .lineDelimiter(LineDelimiter.LF)
                .bufferSize(0)
                .build(terminal.out());
    }

    @Override
    public void print(long query, Answer answer) {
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
        answer.ids().forEach(id -> csv.writeRecord("" + query, asText(id)));
        for (int i = 0; i < answer.hits().size(); i++) {
            Hit hit = answer.hits().get(i);
            csv.writeRecord(
                    "" + query, "" + (i + 1), asText(hit.getId()), "" + hit.getDistance(), JsonOutput.payloadOf(hit));
        }
        // The table has no place for these.
        TablePrinter.printFunnels(answer.stats(), new Terminal(terminal.err(), terminal.err()));
        if (!answer.exact()) {
            terminal.note("the answer to query " + query + " is not exact");
        }
    }

    private static String asText(String id) {
        return FORMULA.matcher(id).matches() ? "'" + id : id;
    }
}
