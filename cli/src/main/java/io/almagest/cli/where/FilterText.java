package io.almagest.cli.where;

import com.google.common.collect.Lists;
import io.almagest.client.Filters;
import io.almagest.cluster.wire.Conditions;
import io.almagest.cluster.wire.Limits;
import io.almagest.index.space.InvalidInputException;
import io.almagest.v1.Filter;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.regex.Pattern;

/**
 * Parses a filter.
 *
 * <pre>
 * either  = both {"or" both}
 * both    = one {"and" one}
 * one     = "not" one | "(" either ")" | field test | "@id" idTest
 * test    = sign value | "exists" | ["not"] ("in" "(" value {"," value} ")" | "between" value "and" value)
 * idTest  = ("=" | "!=") id | ["not"] "in" "(" id {"," id} ")"
 * </pre>
 */
public final class FilterText {
    private static final Pattern INTEGER = Pattern.compile("[-+]?\\d+");

    private static final Pattern DIGITS = Pattern.compile("\\d+");

    /** The name of the object's own id. */
    static final String ID = "@id";

    private final Tokens tokens;
    private final List<Tokens.Token> fields = new ArrayList<>();

    private FilterText(String text) {
        this.tokens = new Tokens(text);
    }

    /** Throws {@link InvalidInputException} with the position of a mistake. */
    public static Filter parse(String text) {
        FilterText parser = new FilterText(text);
        Filter filter = parser.either(0);
        if (parser.tokens.peek().kind() != Tokens.Kind.END) {
            throw parser.tokens.expected("and, or, or the end");
        }
        Conditions.of(filter);
        return filter;
    }

    /** The text of a valid filter, with another spelling wherever it names a field. */
    static String replaceField(String text, String name, String spelling) {
        FilterText parser = new FilterText(text);
        parser.either(0);
        StringBuilder replaced = new StringBuilder(text);
        for (Tokens.Token field : Lists.reverse(parser.fields)) {
            if (field.text().equals(name)) {
                replaced.replace(field.start(), field.end(), spelling);
            }
        }
        return replaced.toString();
    }

    private Filter either(int depth) {
        return joined("or", () -> joined("and", () -> one(depth), Filters::and), Filters::or);
    }

    private Filter joined(String word, Supplier<Filter> part, Function<Filter[], Filter> join) {
        List<Filter> parts = new ArrayList<>();
        do {
            parts.add(part.get());
        } while (tokens.skip(word));
        return parts.size() == 1 ? parts.get(0) : join.apply(parts.toArray(Filter[]::new));
    }

    private Filter one(int depth) {
        int start = tokens.peek().start();
        if (depth > Limits.FILTER_DEPTH) {
            throw tokens.fault(start, "the filter is over the limit of " + Limits.FILTER_DEPTH + " levels");
        }
        if (tokens.skip("not")) {
            return Filters.not(one(depth + 1));
        }
        if (tokens.skip("(")) {
            Filter inner = either(depth + 1);
            require(")", "and, or, or )");
            return inner;
        }
        Filter test = switch (tokens.peek().kind()) {
            case WORD, QUOTED_NAME -> {
                fields.add(tokens.peek());
                yield test(tokens.take().text());
            }
            case AT_NAME -> idTest(tokens.take());
            default -> throw tokens.expected("a field, such as year or `first name`, or " + ID);
        };
        try {
            Conditions.of(test);
        } catch (InvalidInputException fault) {
            throw tokens.fault(start, String.valueOf(fault.getMessage()));
        }
        return test;
    }

    private Filter test(String field) {
        if (tokens.skip("=") || tokens.skip("==")) {
            return Filters.equal(field, value());
        }
        if (tokens.skip("!=") || tokens.skip("<>")) {
            return Filters.not(Filters.equal(field, value()));
        }
        if (tokens.skip("<")) {
            return Filters.lessThan(field, value());
        }
        if (tokens.skip("<=")) {
            return Filters.atMost(field, value());
        }
        if (tokens.skip(">")) {
            return Filters.greaterThan(field, value());
        }
        if (tokens.skip(">=")) {
            return Filters.atLeast(field, value());
        }
        return tokens.skip("not") ? Filters.not(worded(field)) : worded(field);
    }

    private Filter worded(String field) {
        if (tokens.skip("exists")) {
            return Filters.exists(field);
        }
        if (tokens.skip("between")) {
            Object least = value();
            require("and", "and");
            return Filters.between(field, least, value());
        }
        require("in", "=, !=, <, <=, >, >=, in, between or exists");
        return Filters.in(field, list(this::value));
    }

    private Filter idTest(Tokens.Token name) {
        if (!name.text().equalsIgnoreCase(ID)) {
            throw tokens.fault(
                    name.start(), "only " + ID + " starts with @; put a payload field of this name in backquotes");
        }
        if (tokens.skip("=") || tokens.skip("==")) {
            return Filters.ids(List.of(id()));
        }
        if (tokens.skip("!=") || tokens.skip("<>")) {
            return Filters.not(Filters.ids(List.of(id())));
        }
        boolean negated = tokens.skip("not");
        require("in", "=, !=, in or not in, which are all that " + ID + " takes");
        Filter among = Filters.ids(list(this::id));
        return negated ? Filters.not(among) : among;
    }

    /** An id is a text, so digits stand for themselves: 007 and 7 are different ids. */
    private String id() {
        Tokens.Token next = tokens.peek();
        if (next.kind() != Tokens.Kind.STRING
                && !(next.kind() == Tokens.Kind.NUMBER
                        && DIGITS.matcher(next.text()).matches())) {
            throw tokens.expected("an id, which needs quotes unless it is all digits");
        }
        return tokens.take().text();
    }

    private <T> List<T> list(Supplier<T> member) {
        boolean square = tokens.skip("[");
        if (!square) {
            require("(", "values in brackets");
        }
        List<T> values = new ArrayList<>();
        do {
            values.add(member.get());
        } while (tokens.skip(","));
        require(square ? "]" : ")", "a comma or a closing bracket");
        return values;
    }

    private Object value() {
        if (tokens.skip("true")) {
            return true;
        }
        if (tokens.skip("false")) {
            return false;
        }
        return switch (tokens.peek().kind()) {
            case STRING -> tokens.take().text();
            case NUMBER -> number(tokens.take());
            default -> throw tokens.expected("a number, true, false or a text in quotes");
        };
    }

    private Object number(Tokens.Token token) {
        if (!INTEGER.matcher(token.text()).matches()) {
            return Double.valueOf(token.text());
        }
        try {
            return Long.valueOf(token.text());
        } catch (NumberFormatException e) {
            throw tokens.fault(token.start(), "this integer does not fit 64 bits; if it is a text, put it in quotes");
        }
    }

    private void require(String token, String description) {
        if (!tokens.skip(token)) {
            throw tokens.expected(description);
        }
    }
}
