package io.almagest.formats.input;

import com.google.common.base.CharMatcher;
import io.almagest.model.Limits;
import java.io.IOException;
import java.io.Reader;
import org.jspecify.annotations.Nullable;

/** The lines of a text, counted, with a limit on their length. */
public final class LineReader {
    /** What is trimmed from lines and cells: white space, DOS's end-of-file mark, and zero-width spaces. */
    public static final CharMatcher PADDING =
            CharMatcher.whitespace().or(CharMatcher.anyOf("\u001a\u200b\ufeff")).precomputed();

    private final FileSource source;
    private final Reader text;
    private final int longest;
    private final StringBuilder line = new StringBuilder();
    private final char[] buffer = new char[8192];
    private int at;
    private int end;
    private long number;
    private boolean afterReturn;

    public LineReader(FileSource source, Reader text) {
        this(source, text, Limits.OBJECT_BYTES);
    }

    public LineReader(FileSource source, Reader text, int longest) {
        this.source = source;
        this.text = text;
        this.longest = longest;
    }

    /** The next line without the space around it, or null at the end. */
    private @Nullable String next() throws IOException {
        line.setLength(0);
        number++;
        at += afterReturn && fill() && buffer[at] == '\n' ? 1 : 0;
        afterReturn = false;
        while (fill()) {
            int from = at;
            while (at < end && buffer[at] != '\n' && buffer[at] != '\r') {
                at++;
            }
            if (line.append(buffer, from, at - from).length() > longest) {
                throw fault("the line is over the limit of " + longest + " characters");
            }
            if (at < end) {
                afterReturn = buffer[at++] == '\r';
                return PADDING.trimFrom(line);
            }
        }
        return line.length() == 0 ? null : PADDING.trimFrom(line);
    }

    private boolean fill() throws IOException {
        if (at == end) {
            at = 0;
            end = Math.max(0, text.read(buffer));
        }
        return at < end;
    }

    @Nullable
    public String nextFilled() throws IOException {
        String next = next();
        while (next != null && next.isEmpty()) {
            next = next();
        }
        return next;
    }

    public long number() {
        return number;
    }

    public String place() {
        return "line " + number;
    }

    public InputException fault(String cause) {
        return source.fault(place(), cause);
    }

    public InputException badRow(String cause) {
        return source.badRow(place(), cause);
    }
}
