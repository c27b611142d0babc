package io.almagest.formats.input;

import com.google.common.base.Splitter;
import java.util.List;
import java.util.Locale;
import java.util.regex.Pattern;
import java.util.stream.DoubleStream;
import org.jspecify.annotations.Nullable;

/** Parses numbers as users write them. Java's own parser would also accept {@code 1f} and {@code 0x1p3}. */
public final class NumberParser {
    private static final Pattern NOT_FINITE = Pattern.compile("[-+]?(nan|inf|infinity)", Pattern.CASE_INSENSITIVE);
    private static final Splitter BY_COMMA = Splitter.on(',').trimResults();
    private static final Splitter BY_SPACE = Splitter.onPattern("\\s+");

    private NumberParser() {}

    /** Parses a number with this decimal mark, or a spelling of NaN or infinity. Returns null for any other text. */
    public static @Nullable Double parse(String text, char decimalMark) {
        boolean digits = false;
        for (int i = 0; i < text.length(); i++) {
            char c = text.charAt(i);
            if (c >= '0' && c <= '9') {
                digits = true;
            } else if (c != decimalMark && "+-−eE".indexOf(c) < 0) {
                return notFinite(text);
            }
        }
        try {
            return digits ? Double.parseDouble(text.replace(decimalMark, '.').replace('−', '-')) : null;
        } catch (NumberFormatException misplacedSign) {
            return null;
        }
    }

    private static @Nullable Double notFinite(String text) {
        if (text.length() > "-infinity".length() || !NOT_FINITE.matcher(text).matches()) {
            return null;
        }
        double sign = text.startsWith("-") ? -1 : 1;
        return text.toLowerCase(Locale.ROOT).endsWith("nan") ? Double.NaN : sign * Double.POSITIVE_INFINITY;
    }

    /** Parses numbers between commas or spaces, in brackets or not. Returns null for any other text. */
    public static double @Nullable [] parseList(String text) {
        String inside = isBracketed(text.strip())
                ? text.strip().substring(1, text.strip().length() - 1).strip()
                : text.strip();
        DoubleStream.Builder numbers = DoubleStream.builder();
        for (String item : (inside.contains(",") ? BY_COMMA : BY_SPACE).split(inside)) {
            Double number = parse(item, '.');
            if (number == null) {
                return null;
            }
            numbers.add(number);
        }
        return numbers.build().toArray();
    }

    private static boolean isBracketed(String text) {
        return text.length() > 2
                && List.of("[]", "()", "{}").contains("" + text.charAt(0) + text.charAt(text.length() - 1));
    }
}
