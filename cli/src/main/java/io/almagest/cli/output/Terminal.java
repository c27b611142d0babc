package io.almagest.cli.output;

import java.io.IOException;
import java.io.PrintWriter;
import java.io.UncheckedIOException;

/** Where a command speaks: results on one stream, and everything else on the other. */
public record Terminal(PrintWriter out, PrintWriter err) {
    public void result(String line) {
        out.println(line);
    }

    public void note(String line) {
        err.println(printable(line));
    }

    public void warn(String line) {
        note("warning: " + line);
    }

    /** Stops a long command whose output is going nowhere, as after {@code | head}. */
    public void checkOutput() {
        if (out.checkError()) {
            throw new UncheckedIOException("could not write all of the output", new IOException());
        }
    }

    /** Spells out control characters, which could otherwise move the cursor or forge a line. */
    public static String printable(String text) {
        StringBuilder shown = new StringBuilder();
        text.codePoints().forEach(c -> {
            if (Character.isISOControl(c)) {
                shown.append(String.format("\\u%04x", c));
            } else {
                shown.appendCodePoint(c);
            }
        });
        return shown.toString();
    }
}
