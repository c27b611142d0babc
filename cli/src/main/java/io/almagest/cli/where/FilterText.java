package io.almagest.cli.where;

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
 * one     = "not" one | "(" either ")" | field test
 * test    = sign value | "exists" | ["not"] ("in" "(" value {"," value} ")" | "between" value "and" value)
 * </pre>
 */
public final class FilterText {
    private static final Pattern INTEGER = Pattern.compile("[-+]?\\d+");

    private final Tokens tokens;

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
        if (tokens.peek().kind() != Tokens.Kind.WORD && tokens.peek().kind() != Tokens.Kind.QUOTED_NAME) {
            throw tokens.expected("a field, such as year or `first name`");
        }
        Filter test = test(tokens.take().text());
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
        boolean square = tokens.skip("[");
        if (!square) {
            require("(", "values in brackets");
        }
        List<Object> values = new ArrayList<>();
        do {
            values.add(value());
        } while (tokens.skip(","));
        require(square ? "]" : ")", "a comma or a closing bracket");
        return Filters.in(field, values);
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
