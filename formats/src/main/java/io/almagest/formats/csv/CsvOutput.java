package io.almagest.formats.csv;

import com.google.common.base.CharMatcher;
import de.siegmar.fastcsv.writer.CsvWriter;
import de.siegmar.fastcsv.writer.LineDelimiter;
import java.io.Writer;
import java.util.regex.Pattern;

/** Writes CSV that is safe from formula injection when a spreadsheet opens it. */
public final class CsvOutput {
    /** What a spreadsheet would run as a formula. A signed number is harmless. */
    private static final Pattern FORMULA =
            Pattern.compile("(?![-+]\\d+(\\.\\d+)?\\z)(\\s*[-=+@]|[\\t\\r]).*", Pattern.DOTALL);

    /** A spreadsheet that splits at semicolons or tabs would start a new cell, and so a formula, after one of these. */
    private static final Pattern FORMULA_WITHIN = Pattern.compile("([;\\t\\r\\n][ \"]*+)(?=[-=+@])");

    /** A text with none of these matches neither pattern, and most have none. */
    private static final CharMatcher FORMULA_SIGN = CharMatcher.anyOf("-=+@\t\r");

    private CsvOutput() {}

    public static CsvWriter writer(Writer out) {
        return CsvWriter.builder().lineDelimiter(LineDelimiter.LF).bufferSize(0).build(out);
    }

    /** Escapes a user's text as a cell, with an apostrophe before anything that could run as a formula. */
    public static String escape(String text) {
        if (FORMULA_SIGN.matchesNoneOf(text)) {
            return text;
        }
        return (FORMULA.matcher(text).matches() ? "'" : "")
                + FORMULA_WITHIN.matcher(text).replaceAll("$1'");
    }
}
