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
 * What stands above a table's data.
 *
 * @param rows how many rows that are not blank: titles, and then the header if there is one
 * @param names the header's cells; empty without one
 */
record CsvHeader(int rows, List<String> names) {
    private static final int MOST_TITLES = 20;

    static CsvHeader of(FileSource source, CsvDialect dialect, ReadOptions options) {
        List<CsvRow> sample = dialect.sample();
        int width = dialect.width();
        int first = 0;
        while (first < Math.min(MOST_TITLES, sample.size() - 1)
                && isTitle(sample.get(first), sample.get(first + 1), width)) {
            first++;
        }
        if (width == 0) {
            throw source.fault("its first rows hold no numbers; if they should, give --delimiter");
        }
        CsvRow line = sample.get(first);
        boolean header = options.header() != null
                ? options.header()
                : isHeader(source, line, sample.subList(first + 1, sample.size()), options);
        if (!header) {
            return new CsvHeader(first, List.of());
        }
        List<String> names = new ArrayList<>(line.cells());
        names.set(0, names.get(0).replaceFirst("^# ?", ""));
        // R leaves out the heading of its row names.
        if (names.size() == width - 1
                && sample.stream()
                        .skip(first + 1)
                        .noneMatch(row -> row.cell(width - 1).isEmpty())) {
            names.add(0, "");
        }
        return new CsvHeader(first + 1, names);
    }

    /** Among words, only a name that is known tells a header from data. */
    static CsvHeader overWords(FileSource source, CsvDialect dialect, ReadOptions options) {
        if (Boolean.FALSE.equals(options.header())) {
            return new CsvHeader(0, List.of());
        }
        List<String> known = Stream.of("id", "text", options.idColumn(), options.columns())
                .filter(name -> name != null && CellType.of(name) == CellType.TEXT)
                .map(name -> String.valueOf(name))
                .toList();
        List<CsvRow> top = dialect.sample().stream().limit(MOST_TITLES).toList();
        OptionalInt named = IntStream.range(0, top.size())
                .filter(row -> (row == 0 || dialect.width() > 1)
                        && top.get(row).cells().stream()
                                .anyMatch(cell -> known.stream().anyMatch(cell::equalsIgnoreCase)))
                .findFirst();
        if (top.isEmpty() || (named.isEmpty() && options.header() == null)) {
            throw source.fault(
                    "its first row may be a header or data; give --header or --no-header, or name the column to search with --columns");
        }
        // Above a header there are only titles, which do not fill a row.
        int row = named.orElse(0);
        if (top.subList(0, row).stream()
                .anyMatch(line ->
                        line.cells().stream().filter(cell -> !cell.isEmpty()).count() >= dialect.width())) {
            if (options.header() == null) {
                throw source.fault(
                        top.get(row).place(),
                        "this row may be the header or data; delete the rows above it, or give --header or --no-header");
            }
            row = 0;
        }
        return new CsvHeader(row + 1, top.get(row).cells());
    }

    /** A row of words, if the next is one too or if it is too short to be the header. */
    private static boolean isTitle(CsvRow line, CsvRow next, int width) {
        long filled = line.cells().stream().filter(cell -> !cell.isEmpty()).count();
        boolean misfit =
                line.cells().size() > width + 1 || line.cells().size() < width - 1 || (filled == 1 && width > 2);
        if (CellType.of(line.cell(0)).holdsNumbers()) {
            return false;
        }
        if (line.cell(0).startsWith("#") && line.cells().size() != width) {
            return true;
        }
        return CsvDialect.holdsNumbers(line)
                ? line.cells().size() != width && !CsvDialect.holdsNumbers(next)
                : misfit
                        || (!CsvDialect.holdsNumbers(next)
                                && (filled < next.cells().size()
                                        || filled < width
                                        || line.cell(0).startsWith("#")));
    }

    private static boolean isHeader(FileSource source, CsvRow line, List<CsvRow> below, ReadOptions options) {
        List<String> overNumbers = IntStream.range(0, line.cells().size())
                .filter(column -> 2
                                * below.stream()
                                        .filter(row ->
                                                CellType.of(row.cell(column)).holdsNumbers())
                                        .count()
                        > below.size())
                .mapToObj(line::cell)
                .toList();
        if (!CsvDialect.holdsNumbers(line)) {
            return true;
        }
        List<String> numbers = line.cells().stream()
                .filter(cell -> CellType.of(cell).holdsNumbers())
                .toList();
        boolean counts =
                IntStream.range(0, numbers.size()).allMatch(i -> numbers.get(i).equals("" + i));
        boolean named = line.cells().stream()
                .anyMatch(cell -> CellType.of(cell) == CellType.TEXT
                        && (cell.equals(options.idColumn()) || cell.equalsIgnoreCase("id")));
        if (named || (counts && overNumbers.size() > numbers.size() && numbers.size() > 1)) {
            return true;
        }
        if (!counts || numbers.size() < 2 || below.isEmpty()) {
            return false;
        }
        // pandas heads unnamed columns 0, 1, 2, and writes every float with a point.
        List<CellType> kinds = below.stream()
                .flatMap(row -> row.cells().stream())
                .map(CellType::of)
                .filter(CellType::isNumber)
                .toList();
        boolean floatsBelow = !kinds.contains(CellType.INTEGER);
        if (floatsBelow && (numbers.size() > 2 || line.cell(0).isEmpty())) {
            return true;
        }
        if (!floatsBelow && numbers.size() == 2) {
            return false;
        }
        throw source.fault(
                line.place(),
                "this row counts from 0, so it may be data or pandas' column names; give --header or --no-header");
    }
}
