package io.almagest.cli.input;

import io.almagest.cli.input.Lines.Line;
import io.almagest.cluster.wire.Quoting;
import io.almagest.v1.PayloadValue;
import java.io.IOException;
import java.io.InputStream;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** CSV, TSV and their kin. It surveys every row first, since one late cell can change what a column is. */
final class DelimitedFormat implements Format {
    private static final Pattern TOTAL = Pattern.compile("(?i)(grand )?(totals?|sum):?");

    private final Source source;
    private final TextEncoding encoding;
    private final char delimiter;
    private final Heading heading;
    private final List<Column> columns;
    private final ColumnRoles roles;
    private final char decimalMark;
    private final boolean vectorInOneCell;
    private final int leastCells;
    private @Nullable Line lastLine;
    private final Map<Column, Function<String, PayloadValue>> payloadTypes = new LinkedHashMap<>();

    DelimitedFormat(Source source, TextEncoding encoding, ReadOptions options) throws IOException {
        this.source = source;
        this.encoding = encoding;
        Dialect dialect = Dialect.of(source, encoding, options.delimiter());
        this.delimiter = dialect.delimiter();
        this.heading = Heading.of(source, dialect, options);
        List<String> names = heading.names();
        this.columns = IntStream.range(0, Math.max(dialect.width(), names.size()))
                .mapToObj(position -> new Column(position, position < names.size() ? names.get(position) : ""))
                .toList();
        survey();
        this.roles = ColumnRoles.of(source, columns, !names.isEmpty(), options);
        this.decimalMark = options.decimalMark() != null ? options.decimalMark() : inferDecimalMark();
        this.vectorInOneCell =
                roles.vector().size() == 1 && roles.vector().get(0).vectorLength() > 0;
        this.leastCells = 1
                + columns.stream()
                        .filter(column -> !column.isEmpty())
                        .mapToInt(column -> column.position)
                        .max()
                        .orElse(0);
        roles.payload().forEach(column -> payloadTypes.put(column, column.payloadType(decimalMark)));
    }

    private void survey() throws IOException {
        try (InputStream content = source.open().content()) {
            Lines lines = dataLines(content);
            for (Line line = lines.next(); line != null; line = lines.next()) {
                if (line.cells().stream().skip(columns.size()).anyMatch(cell -> !cell.isEmpty())) {
                    throw ragged(line);
                }
                lastLine = line;
                for (Column column : columns) {
                    column.see(line.cell(column.position));
                }
            }
        }
    }

    private char inferDecimalMark() {
        List<Column> vector = roles.vector();
        Optional<Column> commas = vector.stream().filter(Column::hasCommas).findFirst();
        Optional<Column> thousands =
                vector.stream().filter(Column::mayHaveThousandsPoints).findFirst();
        if (delimiter == ';'
                && thousands.isPresent()
                && vector.stream().allMatch(column -> !column.hasDecimalPoints() || column.mayHaveThousandsPoints())) {
            throw source.fault("the points in column " + thousands.get()
                    + " may mark decimals or thousands; give --decimal . for decimals, and otherwise remove them");
        }
        if (commas.isEmpty() || vector.stream().anyMatch(Column::hasDecimalPoints)) {
            return '.';
        }
        if (delimiter == ';' || (delimiter != ',' && vector.stream().anyMatch(Column::hasDecimalCommas))) {
            return ',';
        }
        throw source.fault(
                "the commas in column " + commas.get()
                        + " may mark decimals, thousands or a list; give --decimal , for decimals, and otherwise remove them or bracket the list");
    }

    private Lines dataLines(InputStream content) throws IOException {
        Lines lines = new Lines(source, encoding.decode(content), delimiter);
        for (int row = 0; row < heading.rows(); row++) {
            lines.next();
        }
        return lines;
    }

    @Override
    public Cursor read(InputStream content) throws IOException {
        Lines lines = dataLines(content);
        return () -> {
            Line line = lines.next();
            return line == null ? null : rowOf(line);
        };
    }

    private RawRow rowOf(Line line) {
        if (line.cells().size() < leastCells) {
            throw ragged(line);
        }
        Map<String, PayloadValue> payload = new HashMap<>();
        payloadTypes.forEach((column, type) -> {
            String text = line.cell(column.position);
            if (!text.isEmpty()) {
                payload.put(column.field(), type.apply(text));
            }
        });
        Column id = roles.id();
        return new RawRow(line.place(), id == null ? null : line.cell(id.position), vectorOf(line), payload);
    }

    private double[] vectorOf(Line line) {
        if (vectorInOneCell) {
            double[] listed = Numbers.list(line.cell(roles.vector().get(0).position));
            if (listed == null) {
                throw notA("list of numbers", line, roles.vector().get(0));
            }
            return listed;
        }
        double[] numbers = new double[roles.vector().size()];
        for (int i = 0; i < numbers.length; i++) {
            Double number = Numbers.parse(line.cell(roles.vector().get(i).position), decimalMark);
            if (number == null) {
                throw notA(
                        "plain number with a decimal " + (decimalMark == '.' ? "point" : "comma"),
                        line,
                        roles.vector().get(i));
            }
            numbers[i] = number;
        }
        return numbers;
    }

    private InputException notA(String kind, Line line, Column column) {
        String text = line.cell(column.position);
        return source.fault(
                line.place() + ", column " + column,
                (text.isEmpty() ? "the cell is empty" : Quoting.quote(text) + " is not a " + kind)
                        + "; correct it, or choose the vector's columns with --columns"
                        + (line.number() == 1 ? ", or give --header" : ""));
    }

    private InputException ragged(Line line) {
        return source.fault(
                line.place(),
                "the row has " + line.cells().size() + " cells, but the table has " + columns.size()
                        + " columns, separated by " + (delimiter == '\t' ? "tabs" : Quoting.quote("" + delimiter))
                        + "; correct it, or give --delimiter");
    }

    @Override
    public String nameOf(int component) {
        return vectorInOneCell
                ? "position " + component
                : "column " + roles.vector().get(component);
    }

    @Override
    public List<String> notes() {
        List<String> notes = new ArrayList<>(encoding.notes());
        int titles = heading.rows() - (heading.names().isEmpty() ? 0 : 1);
        if (titles > 0) {
            notes.add("skipped " + titles + (titles == 1 ? " title row" : " title rows"));
        }
        notes.add((heading.names().isEmpty() ? "no header; " : "")
                + (decimalMark == ',' ? "decimal commas; " : "")
                + roles);
        if (lastLine != null && lastLine.cells().stream().anyMatch(TOTAL.asMatchPredicate())) {
            notes.add("warning: " + lastLine.place()
                    + " looks like a row of totals, and is read as an object; delete it if it is none");
        }
        return notes;
    }
}
