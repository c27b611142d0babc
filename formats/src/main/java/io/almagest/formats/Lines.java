package io.almagest.formats;

import static java.util.Objects.requireNonNull;

import com.google.common.base.CharMatcher;
import com.google.common.base.Throwables;
import de.siegmar.fastcsv.reader.CsvParseException;
import de.siegmar.fastcsv.reader.CsvReader;
import de.siegmar.fastcsv.reader.CsvRecord;
import de.siegmar.fastcsv.reader.CsvRecordHandler;
import de.siegmar.fastcsv.reader.FieldMismatchStrategy;
import io.almagest.index.space.DatumRules;
import java.io.IOException;
import java.io.Reader;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The rows of a delimited text that are not blank, with their cells trimmed. */
final class Lines {
    static final int MOST_COLUMNS = 2 * DatumRules.MAX_DIMENSION;
    static final CharMatcher PADDING =
            CharMatcher.whitespace().or(CharMatcher.anyOf("\u001a\u200b\ufeff")).precomputed();

    /** A row, and the line that it starts on. */
    record Line(long number, List<String> cells) {
        String cell(int column) {
            return column < cells.size() ? cells.get(column) : "";
        }

        String place() {
            return "line " + number;
        }
    }

    private final Source source;
    private final boolean spaced;
    private final Iterator<CsvRecord> records;
    private long lastLine;

    Lines(Source source, Reader text, char delimiter) {
        this.source = source;
        this.spaced = delimiter == ' ';
        this.records = CsvReader.builder()
                .fieldSeparator(delimiter)
                .extraFieldStrategy(FieldMismatchStrategy.IGNORE)
                .missingFieldStrategy(FieldMismatchStrategy.IGNORE)
                .allowUnclosedQuote(false)
                .trimWhitespacesAroundQuotes(!spaced)
                .build(CsvRecordHandler.of(limits -> limits.maxFields(MOST_COLUMNS)), text)
                .iterator();
    }

    /** Null at the end. */
    @Nullable
    Line next() throws IOException {
        try {
            while (records.hasNext()) {
                CsvRecord record = records.next();
                lastLine = record.getStartingLineNumber();
                List<String> cells = new ArrayList<>(record.getFields());
                cells.replaceAll(PADDING::trimFrom);
                if (spaced) {
                    cells.removeIf(String::isEmpty);
                }
                if (!cells.stream().allMatch(String::isEmpty)) {
                    return new Line(lastLine, cells);
                }
            }
            return null;
        } catch (UncheckedIOException e) {
            throw requireNonNull(e.getCause());
        } catch (CsvParseException e) {
            throw source.fault(
                    "after line " + lastLine,
                    "this is not CSV: " + Throwables.getRootCause(e).getMessage());
        }
    }
}
