package io.almagest.formats.csv;

import io.almagest.formats.csv.CsvRowReader.CsvRow;
import io.almagest.formats.input.ExpectedValues;
import io.almagest.formats.input.FileSource;
import io.almagest.formats.input.Format;
import io.almagest.formats.input.InputException;
import io.almagest.formats.input.MemberSets;
import io.almagest.formats.input.NumberParser;
import io.almagest.formats.input.RawRow;
import io.almagest.formats.input.ReadOptions;
import io.almagest.formats.input.TextEncoding;
import io.almagest.formats.table.ColumnRoles;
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
import java.util.function.Function;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** CSV, TSV and their kin. It surveys every row first, since one late cell can change what a column is. */
public final class DelimitedFormat implements Format {
    private static final Pattern TOTAL = Pattern.compile("(?i)(grand )?(totals?|sum):?");

    /** How a row's value is written in its cells. */
    private enum ValueLayout {
        TEXT_CELL,
        SET_CELL,
        NUMBERS
    }

    private final FileSource source;
    private final TextEncoding encoding;
    private final char delimiter;
    private final CsvHeader heading;
    private final List<CsvColumn> columns;
    private final ColumnRoles<CsvColumn> roles;

    private final ValueLayout valueLayout;

    private final char decimalMark;
    private final boolean vectorInOneCell;
    private final int leastCells;
    private final List<CsvColumn> numbersAsText = new ArrayList<>();
    private @Nullable CsvRow lastLine;
    private final Map<CsvColumn, Function<String, Optional<PayloadValue>>> payloadTypes = new LinkedHashMap<>();

    public DelimitedFormat(FileSource source, TextEncoding encoding, ReadOptions options, ExpectedValues expected)
            throws IOException {
        this.source = source;
        this.encoding = encoding;
        CsvDialect dialect = dialectOf(source, encoding, options, expected);

        this.delimiter = dialect.delimiter();
        this.heading = dialect.numeric()
                ? CsvHeader.of(source, dialect, options)
                : CsvHeader.overWords(source, dialect, options);
        List<String> names = heading.names();
        this.columns = IntStream.range(
                        0,
                        dialect.numeric() || names.isEmpty() ? Math.max(dialect.width(), names.size()) : names.size())
                .mapToObj(position -> new CsvColumn(position, position < names.size() ? names.get(position) : ""))
                .toList();
        survey(options.skipBadRows());
        this.roles = ColumnRoles.of(source, columns, !names.isEmpty(), options, expected);
        CsvColumn first = roles.value().get(0);
        this.valueLayout = switch (expected.kind()) {
            case TEXT -> ValueLayout.TEXT_CELL;
            case SET ->
                roles.value().size() == 1 && !first.isNumeric() && first.vectorLength() == 0
                        ? ValueLayout.SET_CELL
                        : ValueLayout.NUMBERS;
            case VECTOR, BITS, SIGNATURE -> ValueLayout.NUMBERS;
        };
        this.decimalMark = options.decimalMark() != null
                ? options.decimalMark()
                : valueLayout == ValueLayout.NUMBERS ? inferDecimalMark() : '.';
        this.vectorInOneCell = roles.value().size() == 1 && roles.value().get(0).vectorLength() > 0;
        this.leastCells = 1
                + columns.stream()
                        .filter(column -> !column.isEmpty())
                        .mapToInt(column -> column.position)
                        .max()
                        .orElse(0);
        List<CsvColumn> payload = options.skipBadRows() ? surveyOfSoundRows() : roles.payload();
        // A vector of whole numbers says nothing of the mark in the other columns.
        boolean markIsOpen = delimiter == ';'
                && options.decimalMark() == null
                && roles.value().stream().noneMatch(CsvColumn::hasDecimalPoints);
        for (CsvColumn column : payload) {
            char mark = markIsOpen && column.hasDecimalCommas() ? ',' : decimalMark;
            payloadTypes.put(column, column.payloadType(mark));
            if (column.isNumeric() && !column.isPayloadOfNumbers(mark)) {
                numbersAsText.add(column);
            }
        }
    }

    private static CsvDialect dialectOf(
            FileSource source, TextEncoding encoding, ReadOptions options, ExpectedValues expected) throws IOException {
        return switch (expected.kind()) {
            case TEXT -> textDialectOf(source, encoding, options);
            case SET -> {
                CsvDialect numeric = CsvDialect.of(source, encoding, options.delimiter(), true);
                yield numeric.width() > 0 ? numeric : textDialectOf(source, encoding, options);
            }
            case VECTOR, BITS, SIGNATURE -> CsvDialect.of(source, encoding, options.delimiter(), true);
        };
    }

    private static CsvDialect textDialectOf(FileSource source, TextEncoding encoding, ReadOptions options)
            throws IOException {
        CsvDialect ofWords = CsvDialect.of(source, encoding, options.delimiter(), false);
        // What does not split the header is part of the texts.
        return options.delimiter() == null
                        && CsvHeader.overWords(source, ofWords, options).names().size() == 1
                ? CsvDialect.of(source, encoding, ',', false)
                : ofWords;
    }

    /** The payload's columns again, without the rows that will be skipped, such as a repeated header. */
    private List<CsvColumn> surveyOfSoundRows() throws IOException {
        List<CsvColumn> payload = roles.payload().stream()
                .map(column -> new CsvColumn(column.position, column.heading))
                .toList();
        try (InputStream content = source.open().content()) {
            CsvRowReader lines = dataLines(content);
            for (CsvRow line = lines.next(); line != null; line = lines.next()) {
                try {
                    valueOf(line);
                    for (CsvColumn column : payload) {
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
            CsvRowReader lines = dataLines(content);
            for (CsvRow line = lines.next(); line != null; line = lines.next()) {
                if (isTooLong(line)) {
                    ragged(line).throwUnlessSkipped(skipBadRows);
                    continue;
                }
                lastLine = line;
                for (CsvColumn column : columns) {
                    column.see(line.cell(column.position));
                }
            }
        }
    }

    private boolean isTooLong(CsvRow line) {
        return line.cells().size() > columns.size()
                && line.cells().stream().skip(columns.size()).anyMatch(cell -> !cell.isEmpty());
    }

    private char inferDecimalMark() {
        List<CsvColumn> vector = roles.value();
        Optional<CsvColumn> commas =
                vector.stream().filter(CsvColumn::hasCommas).findFirst();
        Optional<CsvColumn> thousands =
                vector.stream().filter(CsvColumn::mayHaveThousandsPoints).findFirst();
        if (delimiter == ';'
                && thousands.isPresent()
                && vector.stream().allMatch(column -> !column.hasDecimalPoints() || column.mayHaveThousandsPoints())) {
            throw source.fault("the points in column " + thousands.get()
                    + " may mark decimals or thousands; give --decimal . for decimals, and otherwise remove them");
        }
        if (commas.isEmpty() || vector.stream().anyMatch(CsvColumn::hasDecimalPoints)) {
            return '.';
        }
        if (delimiter == ';' || (delimiter != ',' && vector.stream().anyMatch(CsvColumn::hasDecimalCommas))) {
            return ',';
        }
        throw source.fault(
                "the commas in column " + commas.get()
                        + " may mark decimals, thousands or a list; give --decimal , for decimals, and otherwise remove them or bracket the list");
    }

    private CsvRowReader dataLines(InputStream content) throws IOException {
        CsvRowReader lines = new CsvRowReader(source, encoding.decode(content), delimiter);
        for (int row = 0; row < heading.rows(); row++) {
            lines.next();
        }
        return lines;
    }

    @Override
    public Cursor read(InputStream content) throws IOException {
        CsvRowReader lines = dataLines(content);
        return () -> {
            CsvRow line = lines.next();
            return line == null ? null : rowOf(line);
        };
    }

    private RawRow rowOf(CsvRow line) {
        RawRow value = valueOf(line);
        Map<String, PayloadValue> payload = new HashMap<>();
        payloadTypes.forEach((column, type) -> {
            String text = line.cell(column.position);
            if (!text.isEmpty()) {
                type.apply(text).ifPresent(typed -> payload.put(column.field(), typed));
            }
        });
        CsvColumn id = roles.id();
        return value.as(line.place(), id == null ? null : line.cell(id.position), payload);
    }

    private RawRow valueOf(CsvRow line) {
        if (line.cells().size() < leastCells || isTooLong(line)) {
            throw ragged(line);
        }
        CsvColumn first = roles.value().get(0);
        return switch (valueLayout) {
            case NUMBERS -> new RawRow("", null, vectorOf(line), Map.of());
            case SET_CELL -> new RawRow("", null, MemberSets.parse(line.cell(first.position)), Map.of());
            case TEXT_CELL -> {
                String text = line.cell(first.position);
                if (text.isEmpty()) {
                    throw source.badRow(line.place() + ", column " + first, "the cell is empty");
                }
                yield new RawRow("", null, new Datum.Text(text), Map.of());
            }
        };
    }

    private double[] vectorOf(CsvRow line) {
        if (vectorInOneCell) {
            double[] listed = NumberParser.list(line.cell(roles.value().get(0).position));
            if (listed == null) {
                throw notA("list of numbers", line, roles.value().get(0));
            }
            return listed;
        }
        double[] numbers = new double[roles.value().size()];
        for (int i = 0; i < numbers.length; i++) {
            Double number = NumberParser.parse(line.cell(roles.value().get(i).position), decimalMark);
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

    private InputException notA(String kind, CsvRow line, CsvColumn column) {
        String text = line.cell(column.position);
        return source.badRow(
                line.place() + ", column " + column,
                (text.isEmpty() ? "the cell is empty" : Quoting.quote(text) + " is not a " + kind)
                        + "; correct it, or choose the vector's columns with --columns"
                        + (line.number() == 1 ? ", or give --header" : ""));
    }

    private InputException ragged(CsvRow line) {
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
