package io.almagest.formats;

import java.util.Set;
import java.util.regex.Pattern;

/** What a cell of a table looks like. */
enum Cell {
    EMPTY,
    /** A word for "no value", such as NA. */
    MISSING,
    INTEGER,
    /** Any other number without a decimal comma. */
    NUMBER,
    /** A number with a decimal comma. */
    COMMA_NUMBER,
    /** Meant as a number, but not plainly one: 1,234.5 or 12%. */
    DRESSED_NUMBER,
    /** Several numbers. */
    VECTOR,
    TEXT;

    static final Set<String> MISSING_WORDS = Set.of("NA", "N/A", "n/a", "#N/A", "null", "NULL", "None", "-", "?");
    private static final Pattern DRESSED = Pattern.compile(
            "['(]?[-−+]?\\p{Sc}?\\h?[-−]?(\\d{1,3}([,.'’\\h]\\d{3}){1,6}|\\d+)([.,]\\d+)?\\h?[%\\p{Sc}]?[-)]?");

    static Cell of(String text) {
        if (text.isEmpty()) {
            return EMPTY;
        }
        if (text.length() <= 18 && isInteger(text)) {
            return INTEGER;
        }
        if (Numbers.parse(text, '.') != null) {
            return NUMBER;
        }
        if (Numbers.parse(text, ',') != null) {
            return COMMA_NUMBER;
        }
        if (MISSING_WORDS.contains(text)) {
            return MISSING;
        }
        if (text.length() < 40 && DRESSED.matcher(text).matches()) {
            return DRESSED_NUMBER;
        }
        return Numbers.list(text) != null ? VECTOR : TEXT;
    }

    private static boolean isInteger(String text) {
        for (int i = text.length() > 1 && text.charAt(0) == '-' ? 1 : 0; i < text.length(); i++) {
            if (text.charAt(i) < '0' || text.charAt(i) > '9') {
                return false;
            }
        }
        return true;
    }

    boolean isNumber() {
        return this == INTEGER || this == NUMBER || this == COMMA_NUMBER;
    }

    boolean holdsNumbers() {
        return isNumber() || this == DRESSED_NUMBER || this == VECTOR;
    }
}
