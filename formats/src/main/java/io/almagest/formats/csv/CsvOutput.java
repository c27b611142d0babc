package io.almagest.formats.csv;

import de.siegmar.fastcsv.writer.CsvWriter;
import de.siegmar.fastcsv.writer.LineDelimiter;
import java.io.Writer;
import java.util.regex.Pattern;

/** CSV that is safe to open in a spreadsheet. */
public final class CsvOutput {
    /** What a spreadsheet would run as a formula. A signed number is harmless. */
    private static final Pattern FORMULA =
            Pattern.compile("(?![-+]\\d+(\\.\\d+)?\\z)(\\s*[-=+@]|[\\t\\r]).*", Pattern.DOTALL);

    /** Where lists are separated by semicolons or tabs, what follows one would start a cell of its own. */
    private static final Pattern FORMULA_WITHIN = Pattern.compile("([;\\t\\r\\n][ \"]*+)(?=[-=+@])");

    private CsvOutput() {}

    public static CsvWriter writer(Writer out) {
        return CsvWriter.builder().lineDelimiter(LineDelimiter.LF).bufferSize(0).build(out);
    }

    /** A user's text as a cell, with an apostrophe before whatever could be run. */
    public static String text(String text) {
        return (FORMULA.matcher(text).matches() ? "'" : "")
                + FORMULA_WITHIN.matcher(text).replaceAll("$1'");
    }
}
