package io.almagest.formats.input;

import com.google.common.base.CharMatcher;
import io.almagest.model.Limits;
import java.io.IOException;
import java.io.Reader;
import org.jspecify.annotations.Nullable;

/** Reads and counts the lines of a text, with a limit on their length. */
public final class LineReader {
    /** What is trimmed from lines and cells: white space, DOS's end-of-file mark, and zero-width spaces. */
    public static final CharMatcher PADDING =
            CharMatcher.whitespace().or(CharMatcher.anyOf("\u001a\u200b\ufeff")).precomputed();

    private final FileSource source;
    private final Reader text;
    private final int maxLength;
    private final StringBuilder line = new StringBuilder();
    private final char[] buffer = new char[8192];
    private int position;
    private int end;
    private long number;
    private boolean afterCarriageReturn;

    public LineReader(FileSource source, Reader text) {
        this(source, text, Limits.OBJECT_BYTES);
    }

    public LineReader(FileSource source, Reader text, int maxLength) {
        this.source = source;
        this.text = text;
        this.maxLength = maxLength;
    }

    /** Returns the next line, trimmed, or null at the end. */
    private @Nullable String next() throws IOException {
        line.setLength(0);
        number++;
        position += afterCarriageReturn && fill() && buffer[position] == '\n' ? 1 : 0;
        afterCarriageReturn = false;
        while (fill()) {
            int from = position;
            while (position < end && buffer[position] != '\n' && buffer[position] != '\r') {
                position++;
            }
            if (line.append(buffer, from, position - from).length() > maxLength) {
                throw error("the line is over the limit of " + maxLength + " characters");
            }
            if (position < end) {
                afterCarriageReturn = buffer[position++] == '\r';
                return PADDING.trimFrom(line);
            }
        }
        return line.length() == 0 ? null : PADDING.trimFrom(line);
    }

    private boolean fill() throws IOException {
        if (position == end) {
            position = 0;
            end = Math.max(0, text.read(buffer));
        }
        return position < end;
    }

    @Nullable
    public String nextNonBlank() throws IOException {
        String next = next();
        while (next != null && next.isEmpty()) {
            next = next();
        }
        return next;
    }

    public long number() {
        return number;
    }

    public String location() {
        return "line " + number;
    }

    public InputException error(String cause) {
        return source.error(location(), cause);
    }

    public InputException badRow(String cause) {
        return source.badRow(location(), cause);
    }
}
