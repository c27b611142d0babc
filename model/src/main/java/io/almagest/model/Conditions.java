package io.almagest.model;

import com.google.common.primitives.Bytes;
import io.almagest.index.space.InvalidInputException;
import io.almagest.index.term.Condition;
import io.almagest.v1.FieldRange;
import io.almagest.v1.Filter;
import io.almagest.v1.FilterList;
import io.almagest.v1.PayloadValue;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;

/** Checks a filter, and turns it into a condition on ids and {@link PayloadTerms}. */
public final class Conditions {
    private int parts;

    private Conditions() {}

    /** Throws {@link InvalidInputException} unless the filter is well formed and within the limits. */
    public static Condition of(Filter filter) {
        Limits.check("the filter's size in bytes", filter.getSerializedSize(), 0, Limits.OBJECT_BYTES);
        return new Conditions().convert(filter, 1);
    }

    /** A request's filter if it has one, checked as by {@link #of}. */
    public static Optional<Filter> check(boolean present, Filter filter) {
        if (present) {
            Conditions.of(filter);
        }
        return present ? Optional.of(filter) : Optional.empty();
    }

    private Condition convert(Filter filter, int depth) {
        if (depth > Limits.FILTER_DEPTH || ++parts > Limits.FILTER_PARTS) {
            throw new InvalidInputException("the filter is over the limit of " + Limits.FILTER_PARTS + " parts, nested "
                    + Limits.FILTER_DEPTH + " deep");
        }
        return switch (filter.getKindCase()) {
            case EQUALS ->
                oneOf(filter.getEquals().getField(), List.of(filter.getEquals().getValue()));
            case ONE_OF -> oneOf(filter.getOneOf().getField(), filter.getOneOf().getValuesList());
            case RANGE -> range(filter.getRange());
            case EXISTS -> {
                byte[] prefix = PayloadTerms.prefix(filter.getExists());
                yield within(prefix, PayloadTerms.endOfField(prefix));
            }
            case IDS -> idIn(filter.getIds().getIdsList());
            case ALL -> new Condition.All(convert(requireNonEmpty(filter.getAll(), "all"), depth));
            case ANY -> new Condition.Any(convert(filter.getAny(), depth));
            case NONE ->
                new Condition.Not(new Condition.Any(convert(requireNonEmpty(filter.getNone(), "none"), depth)));
            case KIND_NOT_SET ->
                throw new InvalidInputException(
                        "the filter is empty; set its equals, one_of, range, exists, ids, all, any or none");
        };
    }

    private List<Condition> convert(FilterList list, int depth) {
        return list.getFiltersList().stream()
                .map(part -> convert(part, depth + 1))
                .toList();
    }

    /** Refuses an empty list, which would pass everything: in a delete, a costly mistake. */
    private static FilterList requireNonEmpty(FilterList list, String name) {
        if (list.getFiltersCount() == 0) {
            throw new InvalidInputException("the filter has '" + name + "' of nothing; give it at least one part");
        }
        return list;
    }

    private static Condition idIn(List<String> ids) {
        for (int i = 0; i < ids.size(); i++) {
            try {
                ObjectValidator.checkId(ids.get(i));
            } catch (InvalidInputException fault) {
                throw fault.at("the filter's ids[" + i + "]");
            }
        }
        return new Condition.IdIn(new HashSet<>(ids));
    }

    private static Condition oneOf(String field, List<PayloadValue> values) {
        byte[] prefix = PayloadTerms.prefix(field);
        return new Condition.AnyTermIn(values.stream()
                .map(value -> PayloadTerms.term(prefix, scalar(field, value)))
                .map(term -> new Condition.TermRange(term, followedBy(term, 0)))
                .toList());
    }

    private static Condition range(FieldRange range) {
        String field = range.getField();
        List<PayloadValue> limits = new ArrayList<>();
        List<byte[]> starts = new ArrayList<>();
        List<byte[]> ends = new ArrayList<>();
        byte[] prefix = PayloadTerms.prefix(field);
        Function<PayloadValue, byte[]> at = limit -> {
            limits.add(scalar(field, limit));
            return PayloadTerms.term(prefix, limit);
        };
        if (range.hasGt()) {
            starts.add(followedBy(at.apply(range.getGt()), 0));
        }
        if (range.hasGte()) {
            starts.add(at.apply(range.getGte()));
        }
        if (range.hasLt()) {
            ends.add(at.apply(range.getLt()));
        }
        if (range.hasLte()) {
            ends.add(followedBy(at.apply(range.getLte()), 0));
        }
        byte type = commonType(field, limits);
        starts.add(followedBy(prefix, type));
        ends.add(followedBy(prefix, type + 1));
        return within(Collections.max(starts, Arrays::compareUnsigned), Collections.min(ends, Arrays::compareUnsigned));
    }

    private static byte commonType(String field, List<PayloadValue> limits) {
        if (limits.stream().anyMatch(PayloadValue::hasBoolean)
                || limits.stream().map(PayloadTerms::typeOf).distinct().count() != 1) {
            throw fault(field, "needs a range with limits that are all numbers or all texts");
        }
        if (limits.stream().anyMatch(limit -> limit.getTextBytes().size() > PayloadTerms.WHOLE_TEXT_BYTES)) {
            throw fault(
                    field, "has a range whose text is over the limit of " + PayloadTerms.WHOLE_TEXT_BYTES + " bytes");
        }
        return PayloadTerms.typeOf(limits.get(0));
    }

    private static PayloadValue scalar(String field, PayloadValue value) {
        if (value.hasList()
                || value.getKindCase() == PayloadValue.KindCase.KIND_NOT_SET
                || !Double.isFinite(value.getNumber())) {
            throw fault(field, "must compare it with a text, an integer, a finite number or a boolean");
        }
        return value;
    }

    private static Condition within(byte[] from, byte[] to) {
        return new Condition.AnyTermIn(List.of(new Condition.TermRange(from, to)));
    }

    /** Appends a byte. Appending 0 gives the least term that sorts after {@code start}. */
    private static byte[] followedBy(byte[] start, int last) {
        return Bytes.concat(start, new byte[] {(byte) last});
    }

    private static InvalidInputException fault(String field, String cause) {
        return new InvalidInputException("the filter on " + Quoting.quote(field) + " " + cause);
    }
}
