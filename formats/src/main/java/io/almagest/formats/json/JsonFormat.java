package io.almagest.formats.json;

import static java.util.Objects.requireNonNull;

import io.almagest.formats.input.ExpectedValues;
import io.almagest.formats.input.FileSource;
import io.almagest.formats.input.Format;
import io.almagest.formats.input.InputException;
import io.almagest.formats.input.LineReader;
import io.almagest.formats.input.RawRow;
import io.almagest.formats.input.ReadOptions;
import io.almagest.formats.input.TextEncoding;
import io.almagest.formats.table.TypedTableFormat;
import io.almagest.model.Limits;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStream;
import java.io.StringReader;
import java.io.UncheckedIOException;
import java.util.List;
import java.util.regex.Pattern;

/**
 * JSON Lines, or one JSON array of the same rows.
 *
 * @param byLine whether each line is parsed apart
 */
public final class JsonFormat implements Format {
    /** In characters. */
    static final int LONGEST_ROW = 8 * Limits.OBJECT_BYTES;

    /** An array of rows; or a row that is open at the end of a line, and goes on indented or with a key. */
    private static final Pattern DOCUMENT =
            Pattern.compile("\\A(?:\\[\\s*+[\\[{\"]|[\\[{]\\h*+\\R)|[,\\[{:]\\h*+\\R[\\h\"]");

    private static final int MOST_BAD_ROWS_FIRST = 100;

    private final FileSource source;
    private final TextEncoding encoding;

    /** Whether each line is parsed separately, so that a syntax error spoils only that line. */
    private final boolean byLine;

    private JsonFormat(FileSource source, TextEncoding encoding, boolean byLine) {
        this.source = source;
        this.encoding = encoding;
        this.byLine = byLine;
    }

    /** The first sound row decides whether the rows are in our own form, or records with any keys. */
    public static Format of(
            FileSource source, TextEncoding encoding, String head, ReadOptions options, ExpectedValues expected)
            throws IOException {
        JsonFormat own =
                new JsonFormat(source, encoding, !DOCUMENT.matcher(head).find());
        if (own.isOwnForm()) {
            return own;
        }
        TypedTableFormat table = new TypedTableFormat(source, own::records, encoding.notes(), options, expected);
        if (table.rows() == 1 && own.isByColumn()) {
            throw source.fault(
                    "it is one object of objects, as pandas saves a table by default; save it with orient='records'");
        }
        return table;
    }

    /** Parses one row in the native form. {@code origin} names the text in error messages. */
    public static RawRow parseRow(String text, String origin) {
        try (JsonRowReader rows = JsonRowReader.ofDocument(new StringReader(text), origin)) {
            return requireNonNull(rows.next(NativeRowParser::parse));
        } catch (InputException fault) {
            throw new InputException(String.valueOf(fault.getMessage()));
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    private boolean isOwnForm() throws IOException {
        try (InputStream content = source.open().content();
                JsonRowReader rows = rows(content)) {
            for (int row = 0; row < MOST_BAD_ROWS_FIRST; row++) {
                try {
                    return !Boolean.FALSE.equals(rows.next(NativeRowParser::matches));
                } catch (InputException fault) {
                    fault.throwUnlessSkipped(true);
                }
            }
            return true;
        }
    }

    private boolean isByColumn() throws IOException {
        try (InputStream content = source.open().content();
                TypedTableFormat.RowCursor rows = records(content)) {
            TypedTableFormat.TypedRow only = rows.next();
            return only != null && only.byColumn().keySet().stream().allMatch(name -> name.contains("."));
        }
    }

    private JsonRowReader rows(InputStream content) throws IOException {
        BufferedReader text = encoding.decode(content);
        return byLine
                ? JsonRowReader.ofLines(new LineReader(source, text, LONGEST_ROW), source.name())
                : JsonRowReader.ofDocument(text, source.name());
    }

    private TypedTableFormat.RowCursor records(InputStream content) throws IOException {
        JsonRowReader rows = rows(content);
        return () -> rows.next(RecordRowParser::parse);
    }

    @Override
    public Cursor read(InputStream content) throws IOException {
        JsonRowReader rows = rows(content);
        return () -> rows.next(NativeRowParser::parse);
    }

    @Override
    public List<String> notes() {
        return encoding.notes();
    }
}
