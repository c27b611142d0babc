package io.almagest.model.filter;

import com.google.common.collect.Lists;
import io.almagest.index.space.InvalidInputException;
import io.almagest.model.Conditions;
import io.almagest.model.Limits;
import io.almagest.v1.FieldRange;
import io.almagest.v1.Filter;
import io.almagest.v1.PayloadValue;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.regex.Pattern;

/**
 * Parses the text of a filter, as {@code --where} takes it, by recursive descent.
 *
 * <pre>
 * or      = and {"or" and}
 * and     = unary {"and" unary}
 * unary   = "not" unary | "(" or ")" | field test | "@id" idTest
 * test    = sign value | "exists" | ["not"] ("in" "(" value {"," value} ")" | "between" value "and" value)
 * idTest  = ("=" | "!=") id | ["not"] "in" "(" id {"," id} ")"
 * </pre>
 */
public final class FilterParser {
    private static final Pattern INTEGER = Pattern.compile("[-+]?\\d+");

    private static final Pattern DIGITS = Pattern.compile("\\d+");

    /** The name of the object's own id. */
    public static final String ID = "@id";

    private final FilterLexer tokens;
    private final List<FilterLexer.Token> fields = new ArrayList<>();

    private FilterParser(String text) {
        this.tokens = new FilterLexer(text);
    }

    /** Throws {@link InvalidInputException} with the position of a mistake. */
    public static Filter parse(String text) {
        FilterParser parser = new FilterParser(text);
        Filter filter = parser.disjunction(0);
        if (parser.tokens.peek().kind() != FilterLexer.Kind.END) {
            throw parser.tokens.expected("and, or, or the end");
        }
        Conditions.of(filter);
        return filter;
    }

    /** The text of a valid filter, with another spelling wherever it names a field. */
    public static String replaceField(String text, String name, String spelling) {
        FilterParser parser = new FilterParser(text);
        parser.disjunction(0);
        StringBuilder replaced = new StringBuilder(text);
        for (FilterLexer.Token field : Lists.reverse(parser.fields)) {
            if (field.text().equals(name)) {
                replaced.replace(field.start(), field.end(), spelling);
            }
        }
        return replaced.toString();
    }

    /** A field's name as a filter must spell it: in backquotes, unless it reads as a plain word. */
    public static String spell(String field) {
        return FilterLexer.spell(field);
    }

    private Filter disjunction(int depth) {
        return joined("or", () -> joined("and", () -> unary(depth), FilterNodes::all), FilterNodes::any);
    }

    private Filter joined(String word, Supplier<Filter> part, Function<List<Filter>, Filter> join) {
        List<Filter> parts = new ArrayList<>();
        do {
            parts.add(part.get());
        } while (tokens.skip(word));
        return parts.size() == 1 ? parts.get(0) : join.apply(parts);
    }

    private Filter unary(int depth) {
        int start = tokens.peek().start();
        if (depth > Limits.FILTER_DEPTH) {
            throw tokens.fault(start, "the filter is over the limit of " + Limits.FILTER_DEPTH + " levels");
        }
        if (tokens.skip("not")) {
            return FilterNodes.not(unary(depth + 1));
        }
        if (tokens.skip("(")) {
            Filter inner = disjunction(depth + 1);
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
            return FilterNodes.equal(field, value());
        }
        if (tokens.skip("!=") || tokens.skip("<>")) {
            return FilterNodes.not(FilterNodes.equal(field, value()));
        }
        FieldRange.Builder range = FieldRange.newBuilder().setField(field);
        if (tokens.skip("<")) {
            return FilterNodes.range(range.setLt(value()));
        }
        if (tokens.skip("<=")) {
            return FilterNodes.range(range.setLte(value()));
        }
        if (tokens.skip(">")) {
            return FilterNodes.range(range.setGt(value()));
        }
        if (tokens.skip(">=")) {
            return FilterNodes.range(range.setGte(value()));
        }
        return tokens.skip("not") ? FilterNodes.not(keywordTest(field)) : keywordTest(field);
    }

    private Filter keywordTest(String field) {
        if (tokens.skip("exists")) {
            return Filter.newBuilder().setExists(field).build();
        }
        if (tokens.skip("between")) {
            PayloadValue least = value();
            require("and", "and");
            return FilterNodes.range(
                    FieldRange.newBuilder().setField(field).setGte(least).setLte(value()));
        }
        require("in", "=, !=, <, <=, >, >=, in, between or exists");
        return FilterNodes.in(field, list(this::value));
    }

    private Filter idTest(FilterLexer.Token name) {
        if (!name.text().equalsIgnoreCase(ID)) {
            throw tokens.fault(
                    name.start(), "only " + ID + " starts with @; put a payload field of this name in backquotes");
        }
        if (tokens.skip("=") || tokens.skip("==")) {
            return FilterNodes.ids(List.of(id()));
        }
        if (tokens.skip("!=") || tokens.skip("<>")) {
            return FilterNodes.not(FilterNodes.ids(List.of(id())));
        }
        boolean negated = tokens.skip("not");
        require("in", "=, !=, in or not in, which are all that " + ID + " takes");
        Filter among = FilterNodes.ids(list(this::id));
        return negated ? FilterNodes.not(among) : among;
    }

    /** An id is a text, so digits stand for themselves: 007 and 7 are different ids. */
    private String id() {
        FilterLexer.Token next = tokens.peek();
        if (next.kind() != FilterLexer.Kind.STRING
                && !(next.kind() == FilterLexer.Kind.NUMBER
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

    private PayloadValue value() {
        if (tokens.skip("true")) {
            return PayloadValue.newBuilder().setBoolean(true).build();
        }
        if (tokens.skip("false")) {
            return PayloadValue.newBuilder().setBoolean(false).build();
        }
        return switch (tokens.peek().kind()) {
            case STRING ->
                PayloadValue.newBuilder().setText(tokens.take().text()).build();
            case NUMBER -> number(tokens.take());
            default -> throw tokens.expected("a number, true, false or a text in quotes");
        };
    }

    private PayloadValue number(FilterLexer.Token token) {
        if (!INTEGER.matcher(token.text()).matches()) {
            return PayloadValue.newBuilder()
                    .setNumber(Double.parseDouble(token.text()))
                    .build();
        }
        try {
            return PayloadValue.newBuilder()
                    .setInteger(Long.parseLong(token.text()))
                    .build();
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
