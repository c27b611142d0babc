package io.almagest.formats;

import io.almagest.formats.Lines.Line;
import io.almagest.formats.input.InputException;
import io.almagest.formats.input.ReadOptions;
import io.almagest.index.space.Datum;
import io.almagest.model.Quoting;
import io.almagest.v1.PayloadValue;
import java.io.IOException;
import java.io.InputStream;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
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
    private final List<TextColumn> columns;
    private final ColumnRoles<TextColumn> roles;

    /** What its one column of words is read as, if it is not of numbers. */
    private final Datum.@Nullable Kind worded;

    private final char decimalMark;
    private final boolean vectorInOneCell;
    private final int leastCells;
    private final List<TextColumn> numbersAsText = new ArrayList<>();
    private @Nullable Line lastLine;
    private final Map<TextColumn, Function<String, Optional<PayloadValue>>> payloadTypes = new LinkedHashMap<>();

    DelimitedFormat(Source source, TextEncoding encoding, ReadOptions options, Set<Datum.Kind> kinds)
            throws IOException {
        this.source = source;
        this.encoding = encoding;
        Dialect dialect = dialectOf(source, encoding, options, kinds);

        this.delimiter = dialect.delimiter();
        this.heading =
                dialect.numeric() ? Heading.of(source, dialect, options) : Heading.overWords(source, dialect, options);
        List<String> names = heading.names();
        this.columns = IntStream.range(
                        0,
                        dialect.numeric() || names.isEmpty() ? Math.max(dialect.width(), names.size()) : names.size())
                .mapToObj(position -> new TextColumn(position, position < names.size() ? names.get(position) : ""))
                .toList();
        survey(options.skipBadRows());
        this.roles = ColumnRoles.of(source, columns, !names.isEmpty(), options, kinds);
        TextColumn first = roles.value().get(0);
        this.worded = kinds.contains(Datum.Kind.TEXT)
                ? Datum.Kind.TEXT
                : kinds.contains(Datum.Kind.SET)
                                && roles.value().size() == 1
                                && !first.isNumeric()
                                && first.vectorLength() == 0
                        ? Datum.Kind.SET
                        : null;
        this.decimalMark =
                options.decimalMark() != null ? options.decimalMark() : worded != null ? '.' : inferDecimalMark();
        this.vectorInOneCell = roles.value().size() == 1 && roles.value().get(0).vectorLength() > 0;
        this.leastCells = 1
                + columns.stream()
                        .filter(column -> !column.isEmpty())
                        .mapToInt(column -> column.position)
                        .max()
                        .orElse(0);
        List<TextColumn> payload = options.skipBadRows() ? surveyOfSoundRows() : roles.payload();
        // A vector of whole numbers says nothing of the mark in the other columns.
        boolean markIsOpen = delimiter == ';'
                && options.decimalMark() == null
                && roles.value().stream().noneMatch(TextColumn::hasDecimalPoints);
        for (TextColumn column : payload) {
            char mark = markIsOpen && column.hasDecimalCommas() ? ',' : decimalMark;
            payloadTypes.put(column, column.payloadType(mark));
            if (column.isNumeric() && !column.isPayloadOfNumbers(mark)) {
                numbersAsText.add(column);
            }
        }
    }

    private static Dialect dialectOf(Source source, TextEncoding encoding, ReadOptions options, Set<Datum.Kind> kinds)
            throws IOException {
        if (!kinds.contains(Datum.Kind.TEXT)) {
            Dialect ofNumbers = Dialect.of(source, encoding, options.delimiter(), true);
            if (ofNumbers.width() > 0 || !kinds.contains(Datum.Kind.SET)) {
                return ofNumbers;
            }
        }
        Dialect ofWords = Dialect.of(source, encoding, options.delimiter(), false);
        // What does not split the header is part of the texts.
        return options.delimiter() == null
                        && Heading.overWords(source, ofWords, options).names().size() == 1
                ? Dialect.of(source, encoding, ',', false)
                : ofWords;
    }

    /** The payload's columns again, without the rows that will be skipped, such as a repeated header. */
    private List<TextColumn> surveyOfSoundRows() throws IOException {
        List<TextColumn> payload = roles.payload().stream()
                .map(column -> new TextColumn(column.position, column.heading))
                .toList();
        try (InputStream content = source.open().content()) {
            Lines lines = dataLines(content);
            for (Line line = lines.next(); line != null; line = lines.next()) {
                try {
                    valueOf(line);
                    for (TextColumn column : payload) {
                        column.see(line.cell(column.position));
                    }
                } catch (InputException fault) {
                    fault.throwUnlessSkipped(true);
                }
            }
        }
        return payload;
    }

    private void survey(boolean skipBadRows) throws IOException {
        try (InputStream content = source.open().content()) {
            Lines lines = dataLines(content);
            for (Line line = lines.next(); line != null; line = lines.next()) {
                if (isTooLong(line)) {
                    ragged(line).throwUnlessSkipped(skipBadRows);
                    continue;
                }
                lastLine = line;
                for (TextColumn column : columns) {
                    column.see(line.cell(column.position));
                }
            }
        }
    }

    private boolean isTooLong(Line line) {
        return line.cells().size() > columns.size()
                && line.cells().stream().skip(columns.size()).anyMatch(cell -> !cell.isEmpty());
    }

    private char inferDecimalMark() {
        List<TextColumn> vector = roles.value();
        Optional<TextColumn> commas =
                vector.stream().filter(TextColumn::hasCommas).findFirst();
        Optional<TextColumn> thousands =
                vector.stream().filter(TextColumn::mayHaveThousandsPoints).findFirst();
        if (delimiter == ';'
                && thousands.isPresent()
                && vector.stream().allMatch(column -> !column.hasDecimalPoints() || column.mayHaveThousandsPoints())) {
            throw source.fault("the points in column " + thousands.get()
                    + " may mark decimals or thousands; give --decimal . for decimals, and otherwise remove them");
        }
        if (commas.isEmpty() || vector.stream().anyMatch(TextColumn::hasDecimalPoints)) {
            return '.';
        }
        if (delimiter == ';' || (delimiter != ',' && vector.stream().anyMatch(TextColumn::hasDecimalCommas))) {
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
        RawRow value = valueOf(line);
        Map<String, PayloadValue> payload = new HashMap<>();
        payloadTypes.forEach((column, type) -> {
            String text = line.cell(column.position);
            if (!text.isEmpty()) {
                type.apply(text).ifPresent(typed -> payload.put(column.field(), typed));
            }
        });
        TextColumn id = roles.id();
        return value.as(line.place(), id == null ? null : line.cell(id.position), payload);
    }

    private RawRow valueOf(Line line) {
        if (line.cells().size() < leastCells || isTooLong(line)) {
            throw ragged(line);
        }
        if (worded == null) {
            return new RawRow("", null, vectorOf(line), Map.of());
        }
        String words = line.cell(roles.value().get(0).position);
        if (words.isEmpty() && worded == Datum.Kind.TEXT) {
            throw source.badRow(line.place() + ", column " + roles.value().get(0), "the cell is empty");
        }
        return new RawRow(
                "", null, worded == Datum.Kind.TEXT ? new Datum.Text(words) : PlainFormat.membersOf(words), Map.of());
    }

    private double[] vectorOf(Line line) {
        if (vectorInOneCell) {
            double[] listed = Numbers.list(line.cell(roles.value().get(0).position));
            if (listed == null) {
                throw notA("list of numbers", line, roles.value().get(0));
            }
            return listed;
        }
        double[] numbers = new double[roles.value().size()];
        for (int i = 0; i < numbers.length; i++) {
            Double number = Numbers.parse(line.cell(roles.value().get(i).position), decimalMark);
            if (number == null) {
                throw notA(
                        "plain number with a decimal " + (decimalMark == '.' ? "point" : "comma"),
                        line,
                        roles.value().get(i));
            }
            numbers[i] = number;
        }
        return numbers;
    }

    private InputException notA(String kind, Line line, TextColumn column) {
        String text = line.cell(column.position);
        return source.badRow(
                line.place() + ", column " + column,
                (text.isEmpty() ? "the cell is empty" : Quoting.quote(text) + " is not a " + kind)
                        + "; correct it, or choose the vector's columns with --columns"
                        + (line.number() == 1 ? ", or give --header" : ""));
    }

    private InputException ragged(Line line) {
        return source.badRow(
                line.place(),
                "the row has " + line.cells().size() + " cells, but the table has " + columns.size()
                        + " columns, separated by " + (delimiter == '\t' ? "tabs" : Quoting.quote("" + delimiter))
                        + "; correct it, or give --delimiter");
    }

    @Override
    public String nameOf(int component) {
        return roles.nameOf(component);
    }

    @Override
    public boolean isTable() {
        return true;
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
        numbersAsText.forEach(column -> notes.add("column " + column
                + " is stored as text, since not every cell is a plain number; a filter must quote its values"));
        if (lastLine != null && lastLine.cells().stream().anyMatch(TOTAL.asMatchPredicate())) {
            notes.add("warning: " + lastLine.place()
                    + " looks like a row of totals, and is read as an object; delete it if it is none");
        }
        return notes;
    }
}
