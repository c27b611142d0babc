package io.almagest.model;

/** Shows a user's text in a message, which may end up in a log or an HTTP/2 header of limited size. */
public final class Quoting {
    private static final int LONGEST = 64;

    private Quoting() {}

    public static String quote(String text) {
        StringBuilder quoted = new StringBuilder("'");
        text.codePoints().limit(LONGEST).forEach(c -> quoted.appendCodePoint(Character.isISOControl(c) ? '?' : c));
        return quoted.append(text.codePointCount(0, text.length()) > LONGEST ? "...'" : "'")
                .toString();
    }
}
