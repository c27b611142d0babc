package io.almagest.cli.where;

import io.almagest.index.space.InvalidInputException;
import io.almagest.model.Quoting;
import io.almagest.model.filter.FilterParser;
import io.almagest.v1.Filter;
import io.almagest.v1.FilterList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Supplier;
import java.util.stream.Stream;

/**
 * A payload field that a filter tests, but no object has.
 *
 * @param negated whether some test of the field is under an odd number of negations, and so passes every object
 * @param message the warning for the user, with a suggested correction if there is one
 */
public record UnknownField(boolean negated, String message) {
    /** A longer filter is not repeated in a suggestion. */
    private static final int MAX_SUGGESTED_LENGTH = 200;

    /**
     * Returns the unknown fields of a valid filter, in the order of its text. A filter that tests only ids does not
     * fetch the known fields.
     */
    public static List<UnknownField> in(String text, Supplier<KnownFields> fields) {
        Map<String, Boolean> negated = new LinkedHashMap<>();
        testsOf(FilterParser.parse(text), false)
                .forEach(test -> negated.merge(test.field(), test.negated(), Boolean::logicalOr));
        if (negated.isEmpty()) {
            return List.of();
        }
        KnownFields known = fields.get();
        return negated.entrySet().stream()
                .filter(field -> known.isAbsent().test(field.getKey()))
                .map(field -> of(field.getKey(), field.getValue(), text, known))
                .toList();
    }

    private record FieldTest(String field, boolean negated) {}

    private static Stream<FieldTest> testsOf(Filter filter, boolean negated) {
        return switch (filter.getKindCase()) {
            case EQUALS -> Stream.of(new FieldTest(filter.getEquals().getField(), negated));
            case ONE_OF -> Stream.of(new FieldTest(filter.getOneOf().getField(), negated));
            case RANGE -> Stream.of(new FieldTest(filter.getRange().getField(), negated));
            case EXISTS -> Stream.of(new FieldTest(filter.getExists(), negated));
            case ALL -> testsOf(filter.getAll(), negated);
            case ANY -> testsOf(filter.getAny(), negated);
            case NONE -> testsOf(filter.getNone(), !negated);
            case IDS, KIND_NOT_SET -> Stream.empty();
        };
    }

    private static Stream<FieldTest> testsOf(FilterList parts, boolean negated) {
        return parts.getFiltersList().stream().flatMap(part -> testsOf(part, negated));
    }

    private static UnknownField of(String field, boolean negated, String text, KnownFields known) {
        Optional<String> meant = FieldSuggester.suggest(field, known.names());
        return new UnknownField(
                negated,
                "no object has the payload field " + Quoting.quote(field)
                        + (negated ? ", so its negated test passes every object" : "")
                        + meant.map(name -> "; did you mean" + suggestion(text, field, name))
                                .orElse(""));
    }

    /** The corrected filter, or only the name if that filter is long or invalid, as {@code @id > 1} is. */
    private static String suggestion(String text, String field, String name) {
        String corrected = FilterParser.replaceField(text, field, name);
        return corrected.length() <= MAX_SUGGESTED_LENGTH && isValid(corrected) ? ": " + corrected : " " + name + "?";
    }

    private static boolean isValid(String text) {
        try {
            FilterParser.parse(text);
            return true;
        } catch (InvalidInputException error) {
            return false;
        }
    }
}
