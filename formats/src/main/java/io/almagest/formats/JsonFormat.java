package io.almagest.formats;

import io.almagest.formats.input.InputException;
import io.almagest.formats.input.ReadOptions;
import io.almagest.index.space.Datum;
import io.almagest.model.Limits;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStream;
import java.util.List;
import java.util.Set;
import java.util.regex.Pattern;

/**
 * JSON Lines, or one JSON array of the same rows.
 *
 * @param byLine whether each line is parsed apart
 */
record JsonFormat(Source source, TextEncoding encoding, boolean byLine) implements Format {
    /** In characters. */
    static final int LONGEST_ROW = 8 * Limits.OBJECT_BYTES;

    /** An array of rows; or a row that is open at the end of a line, and goes on indented or with a key. */
    private static final Pattern DOCUMENT =
            Pattern.compile("\\A(?:\\[\\s*+[\\[{\"]|[\\[{]\\h*+\\R)|[,\\[{:]\\h*+\\R[\\h\"]");

    private static final int MOST_BAD_ROWS_FIRST = 100;

    /** The first sound row decides whether the rows are in our own form, or records with any keys. */
    static Format of(Source source, TextEncoding encoding, String head, ReadOptions options, Set<Datum.Kind> kinds)
            throws IOException {
        JsonFormat own =
                new JsonFormat(source, encoding, !DOCUMENT.matcher(head).find());
        if (own.isOwnForm()) {
            return own;
        }
        TypedTable table = new TypedTable(source, own::records, encoding.notes(), options, kinds);
        if (table.rows() == 1 && own.isByColumn()) {
            throw source.fault(
                    "it is one object of objects, as pandas saves a table by default; save it with orient='records'");
        }
        return table;
    }

    private boolean isOwnForm() throws IOException {
        try (InputStream content = source.open().content();
                JsonRows rows = rows(content)) {
            for (int row = 0; row < MOST_BAD_ROWS_FIRST; row++) {
                try {
                    return !Boolean.FALSE.equals(rows.next(JsonObjects::matches));
                } catch (InputException fault) {
                    fault.throwUnlessSkipped(true);
                }
            }
            return true;
        }
    }

    private boolean isByColumn() throws IOException {
        try (InputStream content = source.open().content();
                TypedTable.Rows rows = records(content)) {
            TypedTable.Cells only = rows.next();
            return only != null && only.byColumn().keySet().stream().allMatch(name -> name.contains("."));
        }
    }

    private JsonRows rows(InputStream content) throws IOException {
        BufferedReader text = encoding.decode(content);
        return byLine
                ? JsonRows.ofLines(new TextLines(source, text, LONGEST_ROW), source.name)
                : JsonRows.ofDocument(text, source.name);
    }

    private TypedTable.Rows records(InputStream content) throws IOException {
        JsonRows rows = rows(content);
        return () -> rows.next(JsonRecord::parse);
    }

    @Override
    public Cursor read(InputStream content) throws IOException {
        JsonRows rows = rows(content);
        return () -> rows.next(JsonObjects::parse);
    }

    @Override
    public List<String> notes() {
        return encoding.notes();
    }
}
