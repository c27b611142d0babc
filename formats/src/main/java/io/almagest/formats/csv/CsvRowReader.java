package io.almagest.formats.csv;

import static java.util.Objects.requireNonNull;

import com.google.common.base.Throwables;
import de.siegmar.fastcsv.reader.CsvParseException;
import de.siegmar.fastcsv.reader.CsvReader;
import de.siegmar.fastcsv.reader.CsvRecord;
import de.siegmar.fastcsv.reader.CsvRecordHandler;
import de.siegmar.fastcsv.reader.FieldMismatchStrategy;
import io.almagest.formats.input.FileSource;
import io.almagest.formats.input.LineReader;
import io.almagest.formats.table.Column;
import java.io.IOException;
import java.io.Reader;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Reads the non-blank rows of delimited text, and trims their cells. */
final class CsvRowReader {

    /** A row, and the line that it starts on. */
    record CsvRow(long number, List<String> cells) {
        String cell(int column) {
            return column < cells.size() ? cells.get(column) : "";
        }

        String location() {
            return "line " + number;
        }
    }

    private final FileSource source;
    private final boolean spaceDelimited;
    private final Iterator<CsvRecord> records;
    private long lastLine;

    CsvRowReader(FileSource source, Reader text, char delimiter) {
        this.source = source;
        this.spaceDelimited = delimiter == ' ';
        this.records = CsvReader.builder()
                .fieldSeparator(delimiter)
                .extraFieldStrategy(FieldMismatchStrategy.IGNORE)
                .missingFieldStrategy(FieldMismatchStrategy.IGNORE)
                .allowUnclosedQuote(false)
                .trimWhitespacesAroundQuotes(!spaceDelimited)
                .build(CsvRecordHandler.of(limits -> limits.maxFields(Column.MAX_COLUMNS)), text)
                .iterator();
    }

    /** Returns the next row, or null at the end. */
    @Nullable
    CsvRow next() throws IOException {
        try {
            while (records.hasNext()) {
                CsvRecord record = records.next();
                lastLine = record.getStartingLineNumber();
                List<String> cells = new ArrayList<>(record.getFields());
                cells.replaceAll(LineReader.PADDING::trimFrom);
                if (spaceDelimited) {
                    cells.removeIf(String::isEmpty);
                }
                if (!cells.stream().allMatch(String::isEmpty)) {
                    return new CsvRow(lastLine, cells);
                }
            }
            return null;
        } catch (UncheckedIOException e) {
            throw requireNonNull(e.getCause());
        } catch (CsvParseException e) {
            throw source.error(
                    "after line " + lastLine,
                    "this is not CSV: " + Throwables.getRootCause(e).getMessage());
        }
    }
}
