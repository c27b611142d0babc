package io.almagest.formats.table;

import io.almagest.formats.input.NumberParser;
import java.util.Set;
import java.util.regex.Pattern;

/** The type that a text cell appears to have. */
public enum CellType {
    EMPTY,
    /** A word for "no value", such as NA. */
    MISSING,
    INTEGER,
    /** Any other number without a decimal comma. */
    NUMBER,
    /** A number with a decimal comma. */
    COMMA_NUMBER,
    /** A number with grouping, a currency or a percent sign, such as 1,234.5 or 12%. It is not parsed. */
    FORMATTED_NUMBER,
    /** Several numbers. */
    VECTOR,
    TEXT;

    public static final Set<String> MISSING_WORDS =
            Set.of("NA", "N/A", "n/a", "#N/A", "null", "NULL", "None", "-", "?");
    private static final Pattern FORMATTED = Pattern.compile(
            "['(]?[-−+]?\\p{Sc}?\\h?[-−]?(\\d{1,3}([,.'’\\h]\\d{3}){1,6}|\\d+)([.,]\\d+)?\\h?[%\\p{Sc}]?[-)]?");

    public static CellType of(String text) {
        if (text.isEmpty()) {
            return EMPTY;
        }
        if (text.length() <= 18 && isInteger(text)) {
            return INTEGER;
        }
        if (NumberParser.parse(text, '.') != null) {
            return NUMBER;
        }
        if (NumberParser.parse(text, ',') != null) {
            return COMMA_NUMBER;
        }
        if (MISSING_WORDS.contains(text)) {
            return MISSING;
        }
        if (text.length() < 40 && FORMATTED.matcher(text).matches()) {
            return FORMATTED_NUMBER;
        }
        return NumberParser.parseList(text) != null ? VECTOR : TEXT;
    }

    private static boolean isInteger(String text) {
        for (int i = text.length() > 1 && text.charAt(0) == '-' ? 1 : 0; i < text.length(); i++) {
            if (text.charAt(i) < '0' || text.charAt(i) > '9') {
                return false;
            }
        }
        return true;
    }

    public boolean isNumber() {
        return this == INTEGER || this == NUMBER || this == COMMA_NUMBER;
    }

    public boolean holdsNumbers() {
        return isNumber() || this == FORMATTED_NUMBER || this == VECTOR;
    }
}
