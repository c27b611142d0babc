package io.almagest.cli.input;

import io.almagest.cluster.wire.Limits;
import java.io.BufferedReader;
import java.io.IOException;
import org.jspecify.annotations.Nullable;

/** The lines of a text, counted, with a limit on their length. */
final class TextLines {
    private final Source source;
    private final BufferedReader text;
    private final StringBuilder line = new StringBuilder();
    private long number;
    private boolean afterReturn;

    TextLines(Source source, BufferedReader text) {
        this.source = source;
        this.text = text;
    }

    /** The next line without the space around it, or null at the end. */
    @Nullable
    String next() throws IOException {
        line.setLength(0);
        number++;
        int c = text.read();
        c = afterReturn && c == '\n' ? text.read() : c;
        for (; c >= 0 && c != '\n' && c != '\r'; c = text.read()) {
            if (line.append((char) c).length() > Limits.OBJECT_BYTES) {
                throw fault("the line is over the limit of " + Limits.OBJECT_BYTES + " characters");
            }
        }
        afterReturn = c == '\r';
        return c < 0 && line.length() == 0 ? null : Lines.PADDING.trimFrom(line);
    }

    @Nullable
    String nextFilled() throws IOException {
        String next = next();
        while (next != null && next.isEmpty()) {
            next = next();
        }
        return next;
    }

    String place() {
        return "line " + number;
    }

    InputException fault(String cause) {
        return source.fault(place(), cause);
    }
}
