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

/**
 * A payload field that a filter tests, but no object has.
 *
 * @param negated whether some test of it is under an odd number of negations, and so passes every object
 * @param message says so, and suggests what may have been meant
 */
public record UnknownField(boolean negated, String message) {
    /** A longer filter is not repeated in a suggestion. */
    private static final int LONGEST_SHOWN = 200;

    /** Those of a valid filter, in the order of its text. If it tests only ids, the fields are not asked for. */
    public static List<UnknownField> in(String text, Supplier<KnownFields> fields) {
        Map<String, Boolean> negated = new LinkedHashMap<>();
        collect(FilterParser.parse(text), false, negated);
        if (negated.isEmpty()) {
            return List.of();
        }
        KnownFields known = fields.get();
        return negated.entrySet().stream()
                .filter(field -> known.isAbsent().test(field.getKey()))
                .map(field -> of(field.getKey(), field.getValue(), text, known))
                .toList();
    }

    private static void collect(Filter filter, boolean negated, Map<String, Boolean> fields) {
        switch (filter.getKindCase()) {
            case EQUALS -> fields.merge(filter.getEquals().getField(), negated, Boolean::logicalOr);
            case ONE_OF -> fields.merge(filter.getOneOf().getField(), negated, Boolean::logicalOr);
            case RANGE -> fields.merge(filter.getRange().getField(), negated, Boolean::logicalOr);
            case EXISTS -> fields.merge(filter.getExists(), negated, Boolean::logicalOr);
            case ALL -> collect(filter.getAll(), negated, fields);
            case ANY -> collect(filter.getAny(), negated, fields);
            case NONE -> collect(filter.getNone(), !negated, fields);
            case IDS, KIND_NOT_SET -> {}
        }
    }

    private static void collect(FilterList parts, boolean negated, Map<String, Boolean> fields) {
        parts.getFiltersList().forEach(part -> collect(part, negated, fields));
    }

    private static UnknownField of(String field, boolean negated, String text, KnownFields known) {
        Optional<String> meant = Spelling.nearest(field, known.names());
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
        return corrected.length() <= LONGEST_SHOWN && isValid(corrected) ? ": " + corrected : " " + name + "?";
    }

    private static boolean isValid(String text) {
        try {
            FilterParser.parse(text);
            return true;
        } catch (InvalidInputException fault) {
            return false;
        }
    }
}
