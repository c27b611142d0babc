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

/** JSON Lines, or one JSON array of the same rows. */
public final class JsonFormat implements Format {
    /** The limit on a row's length, in characters. */
    static final int MAX_ROW_CHARS = 8 * Limits.OBJECT_BYTES;

    /**
     * Matches JSON that cannot be parsed line by line: an array of rows, or a row that continues on the next line,
     * indented or with a key.
     */
    private static final Pattern MULTILINE_DOCUMENT =
            Pattern.compile("\\A(?:\\[\\s*+[\\[{\"]|[\\[{]\\h*+\\R)|[,\\[{:]\\h*+\\R[\\h\"]");

    private static final int MAX_LEADING_BAD_ROWS = 100;

    private final FileSource source;
    private final TextEncoding encoding;

    /** Whether each line is parsed separately, so that a syntax error spoils only that line. */
    private final boolean byLine;

    private JsonFormat(FileSource source, TextEncoding encoding, boolean byLine) {
        this.source = source;
        this.encoding = encoding;
        this.byLine = byLine;
    }

    /** The first valid row decides whether the rows are in the native form, or are records with any keys. */
    public static Format of(
            FileSource source, TextEncoding encoding, String head, ReadOptions options, ExpectedValues expected)
            throws IOException {
        JsonFormat format = new JsonFormat(
                source, encoding, !MULTILINE_DOCUMENT.matcher(head).find());
        if (format.isNativeForm()) {
            return format;
        }
        TypedTableFormat table = new TypedTableFormat(source, format::records, encoding.notes(), options, expected);
        if (table.rows() == 1 && format.isColumnOriented()) {
            throw source.error(
                    "it is one object of objects, as pandas saves a table by default; save it with orient='records'");
        }
        return table;
    }

    /** Parses one row in the native form. {@code origin} names the text in error messages. */
    public static RawRow parseRow(String text, String origin) {
        try (JsonRowReader rows = JsonRowReader.ofDocument(new StringReader(text), origin)) {
            return requireNonNull(rows.next(NativeRowParser::parse));
        } catch (InputException error) {
            throw new InputException(String.valueOf(error.getMessage()));
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    private boolean isNativeForm() throws IOException {
        try (InputStream content = source.open().content();
                JsonRowReader rows = rows(content)) {
            for (int row = 0; row < MAX_LEADING_BAD_ROWS; row++) {
                try {
                    return !Boolean.FALSE.equals(rows.next(NativeRowParser::matches));
                } catch (InputException error) {
                    error.throwUnlessSkipped(true);
                }
            }
            return true;
        }
    }

    private boolean isColumnOriented() throws IOException {
        try (InputStream content = source.open().content();
                TypedTableFormat.RowCursor rows = records(content)) {
            TypedTableFormat.TypedRow only = rows.next();
            return only != null && only.byColumn().keySet().stream().allMatch(name -> name.contains("."));
        }
    }

    private JsonRowReader rows(InputStream content) throws IOException {
        BufferedReader text = encoding.decode(content);
        return byLine
                ? JsonRowReader.ofLines(new LineReader(source, text, MAX_ROW_CHARS), source.name())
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
