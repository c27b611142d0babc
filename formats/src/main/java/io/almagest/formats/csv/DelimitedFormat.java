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

/**
 * CSV, TSV and other delimited text. The constructor scans every row, since one late cell can change a column's type.
 */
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
    private final CsvHeader header;
    private final List<CsvColumn> columns;
    private final ColumnRoles<CsvColumn> roles;

    private final ValueLayout valueLayout;

    private final char decimalMark;
    private final boolean vectorInOneCell;
    private final int minCells;
    private final List<CsvColumn> numbersAsText = new ArrayList<>();
    private @Nullable CsvRow lastRow;
    private final Map<CsvColumn, Function<String, Optional<PayloadValue>>> payloadParsers = new LinkedHashMap<>();

    public DelimitedFormat(FileSource source, TextEncoding encoding, ReadOptions options, ExpectedValues expected)
            throws IOException {
        this.source = source;
        this.encoding = encoding;
        CsvDialect dialect = dialectOf(source, encoding, options, expected);

        this.delimiter = dialect.delimiter();
        this.header = dialect.numeric()
                ? CsvHeader.of(source, dialect, options)
                : CsvHeader.ofTextTable(source, dialect, options);
        List<String> names = header.names();
        this.columns = IntStream.range(
                        0,
                        dialect.numeric() || names.isEmpty() ? Math.max(dialect.width(), names.size()) : names.size())
                .mapToObj(position -> new CsvColumn(position, position < names.size() ? names.get(position) : ""))
                .toList();
        scanColumns(options.skipBadRows());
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
        this.minCells = 1
                + columns.stream()
                        .filter(column -> !column.isEmpty())
                        .mapToInt(column -> column.position)
                        .max()
                        .orElse(0);
        List<CsvColumn> payload = options.skipBadRows() ? rescanPayloadColumns() : roles.payload();
        // A vector of integers is no evidence for the decimal mark of the other columns.
        boolean markUndecided = delimiter == ';'
                && options.decimalMark() == null
                && roles.value().stream().noneMatch(CsvColumn::hasDecimalPoints);
        for (CsvColumn column : payload) {
            char mark = markUndecided && column.hasDecimalCommas() ? ',' : decimalMark;
            payloadParsers.put(column, column.payloadParser(mark));
            if (column.isNumeric() && !column.isNumericPayload(mark)) {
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
        CsvDialect dialect = CsvDialect.of(source, encoding, options.delimiter(), false);
        // If the header has one column, a guessed delimiter is just punctuation in the texts.
        return options.delimiter() == null
                        && CsvHeader.ofTextTable(source, dialect, options)
                                        .names()
                                        .size()
                                == 1
                ? CsvDialect.of(source, encoding, ',', false)
                : dialect;
    }

    /** Infers the payload columns again without the rows that will be skipped, such as a repeated header. */
    private List<CsvColumn> rescanPayloadColumns() throws IOException {
        List<CsvColumn> payload = roles.payload().stream()
                .map(column -> new CsvColumn(column.position, column.heading))
                .toList();
        try (InputStream content = source.open().content()) {
            CsvRowReader rows = dataRows(content);
            for (CsvRow row = rows.next(); row != null; row = rows.next()) {
                try {
                    valueOf(row);
                    for (CsvColumn column : payload) {
                        column.observe(row.cell(column.position));
                    }
                } catch (InputException error) {
                    error.throwUnlessSkipped(true);
                }
            }
        }
        return payload;
    }

    private void scanColumns(boolean skipBadRows) throws IOException {
        try (InputStream content = source.open().content()) {
            CsvRowReader rows = dataRows(content);
            for (CsvRow row = rows.next(); row != null; row = rows.next()) {
                if (isTooLong(row)) {
                    raggedRowError(row).throwUnlessSkipped(skipBadRows);
                    continue;
                }
                lastRow = row;
                for (CsvColumn column : columns) {
                    column.observe(row.cell(column.position));
                }
            }
        }
    }

    private boolean isTooLong(CsvRow row) {
        return row.cells().size() > columns.size()
                && row.cells().stream().skip(columns.size()).anyMatch(cell -> !cell.isEmpty());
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
            throw source.error("the points in column " + thousands.get()
                    + " may mark decimals or thousands; give --decimal . for decimals, and otherwise remove them");
        }
        if (commas.isEmpty() || vector.stream().anyMatch(CsvColumn::hasDecimalPoints)) {
            return '.';
        }
        if (delimiter == ';' || (delimiter != ',' && vector.stream().anyMatch(CsvColumn::hasDecimalCommas))) {
            return ',';
        }
        throw source.error(
                "the commas in column " + commas.get()
                        + " may mark decimals, thousands or a list; give --decimal , for decimals, and otherwise remove them or bracket the list");
    }

    private CsvRowReader dataRows(InputStream content) throws IOException {
        CsvRowReader rows = new CsvRowReader(source, encoding.decode(content), delimiter);
        for (int skipped = 0; skipped < header.rows(); skipped++) {
            rows.next();
        }
        return rows;
    }

    @Override
    public Cursor read(InputStream content) throws IOException {
        CsvRowReader rows = dataRows(content);
        return () -> {
            CsvRow row = rows.next();
            return row == null ? null : rowOf(row);
        };
    }

    private RawRow rowOf(CsvRow row) {
        RawRow value = valueOf(row);
        Map<String, PayloadValue> payload = new HashMap<>();
        payloadParsers.forEach((column, parser) -> {
            String text = row.cell(column.position);
            if (!text.isEmpty()) {
                parser.apply(text).ifPresent(typed -> payload.put(column.field(), typed));
            }
        });
        CsvColumn id = roles.id();
        return value.withMetadata(row.location(), id == null ? null : row.cell(id.position), payload);
    }

    private RawRow valueOf(CsvRow row) {
        if (row.cells().size() < minCells || isTooLong(row)) {
            throw raggedRowError(row);
        }
        CsvColumn first = roles.value().get(0);
        return switch (valueLayout) {
            case NUMBERS -> new RawRow("", null, vectorOf(row), Map.of());
            case SET_CELL -> new RawRow("", null, MemberSets.parse(row.cell(first.position)), Map.of());
            case TEXT_CELL -> {
                String text = row.cell(first.position);
                if (text.isEmpty()) {
                    throw source.badRow(row.location() + ", column " + first, "the cell is empty");
                }
                yield new RawRow("", null, new Datum.Text(text), Map.of());
            }
        };
    }

    private double[] vectorOf(CsvRow row) {
        if (vectorInOneCell) {
            double[] listed = NumberParser.parseList(row.cell(roles.value().get(0).position));
            if (listed == null) {
                throw cellError("list of numbers", row, roles.value().get(0));
            }
            return listed;
        }
        double[] numbers = new double[roles.value().size()];
        for (int i = 0; i < numbers.length; i++) {
            Double number = NumberParser.parse(row.cell(roles.value().get(i).position), decimalMark);
            if (number == null) {
                throw cellError(
                        "plain number with a decimal " + (decimalMark == '.' ? "point" : "comma"),
                        row,
                        roles.value().get(i));
            }
            numbers[i] = number;
        }
        return numbers;
    }

    private InputException cellError(String kind, CsvRow row, CsvColumn column) {
        String text = row.cell(column.position);
        return source.badRow(
                row.location() + ", column " + column,
                (text.isEmpty() ? "the cell is empty" : Quoting.quote(text) + " is not a " + kind)
                        + "; correct it, or choose the vector's columns with --columns"
                        + (row.number() == 1 ? ", or give --header" : ""));
    }

    private InputException raggedRowError(CsvRow row) {
        return source.badRow(
                row.location(),
                "the row has " + row.cells().size() + " cells, but the table has " + columns.size()
                        + " columns, separated by " + (delimiter == '\t' ? "tabs" : Quoting.quote("" + delimiter))
                        + "; correct it, or give --delimiter");
    }

    @Override
    public String componentName(int component) {
        return roles.componentName(component);
    }

    @Override
    public boolean isTable() {
        return true;
    }

    @Override
    public List<String> notes() {
        List<String> notes = new ArrayList<>(encoding.notes());
        int titles = header.rows() - (header.names().isEmpty() ? 0 : 1);
        if (titles > 0) {
            notes.add("skipped " + titles + (titles == 1 ? " title row" : " title rows"));
        }
        notes.add((header.names().isEmpty() ? "no header; " : "")
                + (decimalMark == ',' ? "decimal commas; " : "")
                + roles);
        numbersAsText.forEach(column -> notes.add("column " + column
                + " is stored as text, since not every cell is a plain number; a filter must quote its values"));
        if (lastRow != null && lastRow.cells().stream().anyMatch(TOTAL.asMatchPredicate())) {
            notes.add("warning: " + lastRow.location()
                    + " looks like a row of totals, and is read as an object; delete it if it is none");
        }
        return notes;
    }
}
