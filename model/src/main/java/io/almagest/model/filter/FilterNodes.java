package io.almagest.model.filter;

import io.almagest.v1.FieldEquals;
import io.almagest.v1.FieldOneOf;
import io.almagest.v1.FieldRange;
import io.almagest.v1.Filter;
import io.almagest.v1.FilterList;
import io.almagest.v1.IdList;
import io.almagest.v1.PayloadValue;
import java.util.List;

/** Builds the nodes of a parsed filter. The Java client has its own builders, since it depends on the API alone. */
final class FilterNodes {
    private FilterNodes() {}

    static Filter equal(String field, PayloadValue value) {
        return Filter.newBuilder()
                .setEquals(FieldEquals.newBuilder().setField(field).setValue(value))
                .build();
    }

    static Filter in(String field, List<PayloadValue> values) {
        return Filter.newBuilder()
                .setOneOf(FieldOneOf.newBuilder().setField(field).addAllValues(values))
                .build();
    }

    static Filter range(FieldRange.Builder range) {
        return Filter.newBuilder().setRange(range).build();
    }

    static Filter ids(List<String> ids) {
        return Filter.newBuilder().setIds(IdList.newBuilder().addAllIds(ids)).build();
    }

    static Filter all(List<Filter> parts) {
        return Filter.newBuilder()
                .setAll(FilterList.newBuilder().addAllFilters(parts))
                .build();
    }

    static Filter any(List<Filter> parts) {
        return Filter.newBuilder()
                .setAny(FilterList.newBuilder().addAllFilters(parts))
                .build();
    }

    static Filter not(Filter opposite) {
        return Filter.newBuilder()
                .setNone(FilterList.newBuilder().addFilters(opposite))
                .build();
    }
}
