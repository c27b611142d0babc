package io.almagest.formats.csv;

import static java.util.Objects.requireNonNull;

import io.almagest.formats.csv.CsvRowReader.CsvRow;
import io.almagest.formats.input.FileSource;
import io.almagest.formats.input.InputException;
import io.almagest.formats.input.NumberParser;
import io.almagest.formats.input.TextEncoding;
import io.almagest.formats.table.CellType;
import io.almagest.model.Quoting;
import java.io.IOException;
import java.io.InputStream;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * A table's delimiter, and a sample of its first rows as that delimiter splits them.
 *
 * @param numeric whether the table is read for its numbers, and not for a column of text
 */
record CsvDialect(char delimiter, List<CsvRow> sample, boolean numeric) {
    /** In order of preference, which breaks ties: 1,5;2,5 has two numbers under either delimiter. */
    private static final List<Character> CANDIDATES = List.of('\t', ';', '|', ',', ' ');

    private static final int SAMPLE_ROWS = 100;
    private static final int SAMPLE_CELLS = 300_000;
    private static final Pattern EXCEL_HINT = Pattern.compile("\"?sep=(.)\"?\\R");

    /**
     * Detects the delimiter that yields the most numbers in the sample or, in a table of text, the most rows of equal
     * width.
     */
    static CsvDialect of(FileSource source, TextEncoding encoding, @Nullable Character given, boolean numeric)
            throws IOException {
        Matcher hint = EXCEL_HINT.matcher(encoding.head(source, 10));
        if (given != null || hint.lookingAt()) {
            return read(source, encoding, given != null ? given : hint.group(1).charAt(0), numeric);
        }
        CsvDialect best = null;
        InputException failure = null;
        for (char delimiter : CANDIDATES.subList(0, CANDIDATES.size() - (numeric ? 0 : 1))) {
            try {
                CsvDialect candidate = read(source, encoding, delimiter, numeric);
                if ((delimiter == ',' || candidate.width() > 1) && (best == null || candidate.score() > best.score())) {
                    best = candidate;
                }
            } catch (InputException e) {
                failure = e;
            }
        }
        if (best == null) {
            throw requireNonNull(failure);
        }
        return best;
    }

    private static CsvDialect read(FileSource source, TextEncoding encoding, char delimiter, boolean numeric)
            throws IOException {
        if (delimiter == '"' || delimiter == '#' || delimiter == '\n' || delimiter == '\r') {
            throw source.error(Quoting.quote("" + delimiter) + " cannot be the delimiter");
        }
        List<CsvRow> sample = new ArrayList<>();
        try (InputStream content = source.open().content()) {
            CsvRowReader rows = new CsvRowReader(source, encoding.decode(content), delimiter);
            for (long cells = 0; sample.size() < SAMPLE_ROWS && cells < SAMPLE_CELLS; ) {
                CsvRow row = rows.next();
                if (row == null) {
                    break;
                }
                sample.add(row);
                cells += row.cells().stream()
                        .mapToLong(cell -> 1 + cell.length() / 8)
                        .sum();
            }
        }
        return new CsvDialect(delimiter, sample, numeric);
    }

    /**
     * The most common number of cells in a row; the first seen wins a tie. A numeric table counts only rows with
     * numbers.
     */
    int width() {
        Map<Integer, Integer> counts = new LinkedHashMap<>();
        sample.stream()
                .filter(row -> !numeric || holdsNumbers(row))
                .forEach(row -> counts.merge(row.cells().size(), 1, Integer::sum));
        return counts.entrySet().stream()
                .max(Map.Entry.comparingByValue())
                .map(Map.Entry::getKey)
                .orElse(0);
    }

    static boolean holdsNumbers(CsvRow row) {
        return row.cells().stream().anyMatch(cell -> CellType.of(cell).holdsNumbers());
    }

    private long score() {
        int width = width();
        return sample.stream()
                .mapToLong(row -> numeric
                        ? longestVectorIn(row)
                        : width > 1 && row.cells().size() == width ? 1 : 0)
                .sum();
    }

    private static long longestVectorIn(CsvRow row) {
        long plain = 0;
        long listed = 0;
        for (String cell : row.cells()) {
            CellType type = CellType.of(cell);
            if (type == CellType.VECTOR) {
                listed = Math.max(listed, requireNonNull(NumberParser.parseList(cell)).length);
            } else if (type.holdsNumbers()) {
                plain++;
            }
        }
        return Math.max(plain, listed);
    }
}
