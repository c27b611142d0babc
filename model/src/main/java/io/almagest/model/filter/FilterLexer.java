package io.almagest.model.filter;

import com.google.common.base.CharMatcher;
import io.almagest.index.space.InvalidInputException;
import io.almagest.model.Quoting;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** The words, strings, numbers and signs of a filter's text, read one at a time. */
final class FilterLexer {
    enum Kind {
        WORD,
        QUOTED_NAME,
        /** A word that starts with {@code @}. */
        AT_NAME,
        STRING,
        NUMBER,
        SIGN,
        END
    }

    /** The text of a string or a quoted name is its content. */
    record Token(Kind kind, String text, int start, int end) {}

    private static final Pattern NUMBER =
            Pattern.compile("[-+]?(?:\\d++\\.?+\\d*+|\\.\\d++)(?:[eE][-+]?\\d++)?+(?![\\p{L}\\p{N}_.:-])");
    private static final Pattern WORD = Pattern.compile("[\\p{L}\\p{M}\\p{N}_.:-]++");
    private static final Pattern AT_NAME = Pattern.compile("@" + WORD.pattern());
    private static final Pattern SIGN = Pattern.compile("[<>!=]=|<>|[<>=(),\\[\\]]");

    /** How much of the text a message shows on each side of a mistake. */
    private static final int CONTEXT = 40;

    private final String text;
    private int at;
    private Token next;

    FilterLexer(String text) {
        this.text = text;
        this.next = scan();
    }

    /** A field's name as a filter must spell it: in backquotes, unless it reads as a plain word. */
    static String spell(String field) {
        return WORD.matcher(field).matches() && !NUMBER.matcher(field).lookingAt() && !field.equalsIgnoreCase("not")
                ? field
                : "`" + field.replace("\\", "\\\\").replace("`", "``") + "`";
    }

    Token peek() {
        return next;
    }

    Token take() {
        Token taken = next;
        next = scan();
        return taken;
    }

    /** Takes the next token if it is this sign, or this word in any case. */
    boolean skip(String wanted) {
        boolean found = (next.kind() == Kind.SIGN || next.kind() == Kind.WORD)
                && next.text().equalsIgnoreCase(wanted);
        if (found) {
            take();
        }
        return found;
    }

    private Token scan() {
        while (at < text.length() && CharMatcher.whitespace().matches(text.charAt(at))) {
            at++;
        }
        if (at == text.length()) {
            return new Token(Kind.END, "", at, at);
        }
        if ("\"'`".indexOf(text.charAt(at)) >= 0) {
            return quoted();
        }
        return match(NUMBER, Kind.NUMBER)
                .or(() -> match(WORD, Kind.WORD))
                .or(() -> match(AT_NAME, Kind.AT_NAME))
                .or(() -> match(SIGN, Kind.SIGN))
                .orElseThrow(
                        () -> fault(
                                at,
                                Quoting.quote(Character.toString(text.codePointAt(at)))
                                        + " means nothing here; join conditions with and, or and not, and put texts in straight quotes"));
    }

    private Optional<Token> match(Pattern pattern, Kind kind) {
        Matcher found = pattern.matcher(text).region(at, text.length());
        if (!found.lookingAt()) {
            return Optional.empty();
        }
        at = found.end();
        return Optional.of(new Token(kind, found.group(), found.start(), at));
    }

    /** A backslash stands for itself unless a quote or another backslash follows, so that paths can be typed as they are. */
    private Token quoted() {
        int start = at;
        char quote = text.charAt(at++);
        StringBuilder content = new StringBuilder();
        for (; at < text.length(); at++) {
            char c = text.charAt(at);
            char after = at + 1 < text.length() ? text.charAt(at + 1) : ' ';
            if ((c == '\\' && (after == quote || after == '\\')) || (c == quote && after == quote)) {
                content.append(text.charAt(++at));
            } else if (c == quote) {
                at++;
                return new Token(quote == '`' ? Kind.QUOTED_NAME : Kind.STRING, content.toString(), start, at);
            } else {
                content.append(c);
            }
        }
        throw fault(start, "this quote is never closed");
    }

    InvalidInputException expected(String what) {
        return fault(
                next.start(),
                "expected " + what + ", but "
                        + (next.kind() == Kind.END ? "the filter ends" : "found " + Quoting.quote(next.text())));
    }

    InvalidInputException fault(int position, String cause) {
        int from = Math.max(0, position - CONTEXT);
        int to = Math.min(text.length(), position + CONTEXT);
        return new InvalidInputException("--where, at character " + (text.codePointCount(0, position) + 1) + ": "
                + cause + ": " + (from > 0 ? "..." : "") + text.substring(from, position) + "▶"
                + text.substring(position, to) + (to < text.length() ? "..." : ""));
    }
}
