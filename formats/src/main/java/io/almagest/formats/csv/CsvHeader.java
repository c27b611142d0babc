package io.almagest.formats.csv;

import io.almagest.formats.csv.CsvRowReader.CsvRow;
import io.almagest.formats.input.FileSource;
import io.almagest.formats.input.ReadOptions;
import io.almagest.formats.table.CellType;
import java.util.ArrayList;
import java.util.List;
import java.util.OptionalInt;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * The rows above a table's data.
 *
 * @param rows how many non-blank rows precede the data: title rows, and then the header if there is one
 * @param names the header's cells; empty if there is no header
 */
record CsvHeader(int rows, List<String> names) {
    private static final int MAX_TITLE_ROWS = 20;

    static CsvHeader of(FileSource source, CsvDialect dialect, ReadOptions options) {
        List<CsvRow> sample = dialect.sample();
        int width = dialect.width();
        int first = 0;
        while (first < Math.min(MAX_TITLE_ROWS, sample.size() - 1)
                && isTitle(sample.get(first), sample.get(first + 1), width)) {
            first++;
        }
        if (width == 0) {
            throw source.error("its first rows hold no numbers; if they should, give --delimiter");
        }
        CsvRow row = sample.get(first);
        boolean hasHeader = options.header() != null
                ? options.header()
                : isHeader(source, row, sample.subList(first + 1, sample.size()), options);
        if (!hasHeader) {
            return new CsvHeader(first, List.of());
        }
        List<String> names = new ArrayList<>(row.cells());
        names.set(0, names.get(0).replaceFirst("^# ?", ""));
        // R leaves out the heading of its row names.
        if (names.size() == width - 1
                && sample.stream()
                        .skip(first + 1)
                        .noneMatch(other -> other.cell(width - 1).isEmpty())) {
            names.add(0, "");
        }
        return new CsvHeader(first + 1, names);
    }

    /** Finds the header of a table of text, where only a known column name can tell a header from data. */
    static CsvHeader ofTextTable(FileSource source, CsvDialect dialect, ReadOptions options) {
        if (Boolean.FALSE.equals(options.header())) {
            return new CsvHeader(0, List.of());
        }
        List<String> known = Stream.of("id", "text", options.idColumn(), options.columns())
                .filter(name -> name != null && CellType.of(name) == CellType.TEXT)
                .map(name -> String.valueOf(name))
                .toList();
        List<CsvRow> top = dialect.sample().stream().limit(MAX_TITLE_ROWS).toList();
        OptionalInt named = IntStream.range(0, top.size())
                .filter(index -> (index == 0 || dialect.width() > 1)
                        && top.get(index).cells().stream()
                                .anyMatch(cell -> known.stream().anyMatch(cell::equalsIgnoreCase)))
                .findFirst();
        if (top.isEmpty() || (named.isEmpty() && options.header() == null)) {
            throw source.error(
                    "its first row may be a header or data; give --header or --no-header, or name the column to search with --columns");
        }
        // Above a header there are only titles, which do not fill a row.
        int index = named.orElse(0);
        if (top.subList(0, index).stream()
                .anyMatch(row ->
                        row.cells().stream().filter(cell -> !cell.isEmpty()).count() >= dialect.width())) {
            if (options.header() == null) {
                throw source.error(
                        top.get(index).location(),
                        "this row may be the header or data; delete the rows above it, or give --header or --no-header");
            }
            index = 0;
        }
        return new CsvHeader(index + 1, top.get(index).cells());
    }

    /** Whether a row is a title: text that is followed by more text, or that does not fit the table's width. */
    private static boolean isTitle(CsvRow row, CsvRow next, int width) {
        long filled = row.cells().stream().filter(cell -> !cell.isEmpty()).count();
        boolean wrongWidth =
                row.cells().size() > width + 1 || row.cells().size() < width - 1 || (filled == 1 && width > 2);
        if (CellType.of(row.cell(0)).holdsNumbers()) {
            return false;
        }
        if (row.cell(0).startsWith("#") && row.cells().size() != width) {
            return true;
        }
        return CsvDialect.holdsNumbers(row)
                ? row.cells().size() != width && !CsvDialect.holdsNumbers(next)
                : wrongWidth
                        || (!CsvDialect.holdsNumbers(next)
                                && (filled < next.cells().size()
                                        || filled < width
                                        || row.cell(0).startsWith("#")));
    }

    private static boolean isHeader(FileSource source, CsvRow row, List<CsvRow> below, ReadOptions options) {
        List<String> aboveNumericColumns = IntStream.range(0, row.cells().size())
                .filter(column -> 2
                                * below.stream()
                                        .filter(other ->
                                                CellType.of(other.cell(column)).holdsNumbers())
                                        .count()
                        > below.size())
                .mapToObj(row::cell)
                .toList();
        if (!CsvDialect.holdsNumbers(row)) {
            return true;
        }
        List<String> numbers = row.cells().stream()
                .filter(cell -> CellType.of(cell).holdsNumbers())
                .toList();
        boolean countsFromZero =
                IntStream.range(0, numbers.size()).allMatch(i -> numbers.get(i).equals("" + i));
        boolean named = row.cells().stream()
                .anyMatch(cell -> CellType.of(cell) == CellType.TEXT
                        && (cell.equals(options.idColumn()) || cell.equalsIgnoreCase("id")));
        if (named || (countsFromZero && aboveNumericColumns.size() > numbers.size() && numbers.size() > 1)) {
            return true;
        }
        if (!countsFromZero || numbers.size() < 2 || below.isEmpty()) {
            return false;
        }
        // pandas names unnamed columns 0, 1, 2, and writes every float with a decimal point.
        List<CellType> types = below.stream()
                .flatMap(other -> other.cells().stream())
                .map(CellType::of)
                .filter(CellType::isNumber)
                .toList();
        boolean floatsBelow = !types.contains(CellType.INTEGER);
        if (floatsBelow && (numbers.size() > 2 || row.cell(0).isEmpty())) {
            return true;
        }
        if (!floatsBelow && numbers.size() == 2) {
            return false;
        }
        throw source.error(
                row.location(),
                "this row counts from 0, so it may be data or pandas' column names; give --header or --no-header");
    }
}
