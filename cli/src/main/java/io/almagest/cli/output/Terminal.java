package io.almagest.cli.output;

import java.io.IOException;
import java.io.PrintWriter;
import java.io.UncheckedIOException;

/** A command's output streams: {@code out} for results, and {@code err} for notes, warnings and progress. */
public record Terminal(PrintWriter out, PrintWriter err) {
    public void result(String line) {
        out.println(line);
    }

    /** As {@link #result}, but with no flush, for lines that come in bulk. */
    public void bufferResult(String line) {
        out.write(line);
        out.write(System.lineSeparator());
    }

    public void note(String line) {
        out.flush();
        err.println(printable(line));
    }

    public void warn(String line) {
        note("warning: " + line);
    }

    /** Throws if standard output has been closed, as by {@code head}, so that a long command stops early. */
    public void checkOutput() {
        if (out.checkError()) {
            throw new UncheckedIOException("could not write all of the output", new IOException());
        }
    }

    /** Escapes control characters, which could otherwise move the cursor or forge a line. */
    public static String printable(String text) {
        StringBuilder shown = new StringBuilder(text.length());
        for (int i = 0; i < text.length(); i++) {
            char c = text.charAt(i);
            if (Character.isISOControl(c)) {
                shown.append(String.format("\\u%04x", (int) c));
            } else {
                shown.append(c);
            }
        }
        return shown.toString();
    }
}
