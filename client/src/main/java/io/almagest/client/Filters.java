package io.almagest.client;

import io.almagest.v1.FieldEquals;
import io.almagest.v1.FieldOneOf;
import io.almagest.v1.FieldRange;
import io.almagest.v1.Filter;
import io.almagest.v1.FilterList;
import io.almagest.v1.IdList;
import java.util.List;

/**
 * Short ways to build a {@link Filter}. A value is a String, Boolean, Integer, Long, Float or Double.
 *
 * <pre>{@code and(atLeast("year", 2020), in("kind", List.of("a", "b")))}</pre>
 */
public final class Filters {
    private Filters() {}

    public static Filter equal(String field, Object value) {
        return Filter.newBuilder()
                .setEquals(FieldEquals.newBuilder().setField(field).setValue(Data.toPayloadValue(field, value)))
                .build();
    }

    public static Filter in(String field, List<?> values) {
        return Filter.newBuilder()
                .setOneOf(FieldOneOf.newBuilder()
                        .setField(field)
                        .addAllValues(values.stream()
                                .map(value -> Data.toPayloadValue(field, value))
                                .toList()))
                .build();
    }

    public static Filter greaterThan(String field, Object limit) {
        return range(field, FieldRange.newBuilder().setGt(Data.toPayloadValue(field, limit)));
    }

    public static Filter atLeast(String field, Object limit) {
        return range(field, FieldRange.newBuilder().setGte(Data.toPayloadValue(field, limit)));
    }

    public static Filter lessThan(String field, Object limit) {
        return range(field, FieldRange.newBuilder().setLt(Data.toPayloadValue(field, limit)));
    }

    public static Filter atMost(String field, Object limit) {
        return range(field, FieldRange.newBuilder().setLte(Data.toPayloadValue(field, limit)));
    }

    /** Both limits are inclusive. If the field holds a list, a single member must be within both. */
    public static Filter between(String field, Object least, Object most) {
        return range(
                field,
                FieldRange.newBuilder()
                        .setGte(Data.toPayloadValue(field, least))
                        .setLte(Data.toPayloadValue(field, most)));
    }

    public static Filter exists(String field) {
        return Filter.newBuilder().setExists(field).build();
    }

    /** The object's own id is one of these. Every other filter is about the payload. */
    public static Filter ids(List<String> ids) {
        return Filter.newBuilder().setIds(IdList.newBuilder().addAllIds(ids)).build();
    }

    public static Filter and(Filter... parts) {
        return Filter.newBuilder().setAll(listOf(parts)).build();
    }

    public static Filter or(Filter... parts) {
        return Filter.newBuilder().setAny(listOf(parts)).build();
    }

    public static Filter not(Filter opposite) {
        return Filter.newBuilder().setNone(listOf(opposite)).build();
    }

    private static Filter range(String field, FieldRange.Builder limits) {
        return Filter.newBuilder().setRange(limits.setField(field)).build();
    }

    private static FilterList.Builder listOf(Filter... parts) {
        return FilterList.newBuilder().addAllFilters(List.of(parts));
    }
}
