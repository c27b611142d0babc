package io.almagest.bench.report;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import de.siegmar.fastcsv.writer.CsvWriter;
import de.siegmar.fastcsv.writer.LineDelimiter;
import io.almagest.cli.output.Table;
import io.almagest.cli.output.Terminal;
import java.io.IOException;
import java.io.OutputStreamWriter;
import java.io.PrintWriter;
import java.math.BigDecimal;
import java.math.MathContext;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/** Rows of results, which can be printed or saved as CSV. */
public final class ResultTable {
    private final List<String> headings;
    private final List<List<String>> rows = new ArrayList<>();

    public ResultTable(String... headings) {
        this.headings = List.of(headings);
    }

    /** Adds a row. Doubles keep four significant digits. */
    public void add(Object... cells) {
        rows.add(Arrays.stream(cells)
                .map(cell -> cell instanceof Double number && Double.isFinite(number)
                        ? new BigDecimal(number, new MathContext(4))
                                .stripTrailingZeros()
                                .toPlainString()
                        : cell.toString())
                .toList());
    }

    /** The numbers of one column, in the rows whose first cell is {@code key}. */
    public List<Double> column(String heading, String key) {
        return rows.stream()
                .filter(row -> row.get(0).equals(key))
                .map(row -> Double.valueOf(row.get(headings.indexOf(heading))))
                .toList();
    }

    public void print() {
        PrintWriter out = new PrintWriter(new OutputStreamWriter(System.out, UTF_8), true);
        Table table = new Table(headings.toArray(String[]::new));
        rows.forEach(row -> table.add(row.toArray()));
        out.println();
        table.print(new Terminal(out, out));
    }

    public void save(Path file) throws IOException {
        Files.createDirectories(requireNonNull(file.toAbsolutePath().getParent()));
        try (CsvWriter csv = CsvWriter.builder().lineDelimiter(LineDelimiter.LF).build(file)) {
            csv.writeRecord(headings);
            rows.forEach(csv::writeRecord);
        }
    }
}
