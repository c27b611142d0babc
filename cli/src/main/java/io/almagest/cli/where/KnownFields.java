package io.almagest.cli.where;

import io.almagest.client.Filters;
import io.almagest.client.RemoteCollection;
import io.almagest.v1.ListFieldsResponse;
import io.grpc.Status;
import io.grpc.StatusRuntimeException;
import java.util.LinkedHashSet;
import java.util.Set;
import java.util.function.Predicate;

/**
 * What is known of the payload fields of some objects.
 *
 * @param names fields that some object has, though perhaps not all of them
 * @param isAbsent true only of a field that no object has
 */
public record KnownFields(Set<String> names, Predicate<String> isAbsent) {
    /** Reports no field as absent. */
    private static final KnownFields NOTHING = new KnownFields(Set.of(), field -> false);

    /** For objects whose fields are exactly these. */
    public static KnownFields exactly(Set<String> names) {
        return new KnownFields(names, field -> !names.contains(field));
    }

    /**
     * Lists a collection's fields. An empty collection reports none as absent: it is no evidence of a misspelling, and
     * no filter can harm it.
     */
    public static KnownFields of(RemoteCollection collection) {
        ListFieldsResponse list = list(collection);
        Set<String> names = new LinkedHashSet<>(list.getFieldsList());
        if (names.isEmpty() && collection.count() == 0) {
            return NOTHING;
        }
        return list.getTruncated()
                ? new KnownFields(
                        names, field -> !names.contains(field) && collection.count(Filters.exists(field)) == 0)
                : exactly(names);
    }

    /**
     * A coordinator of release 0.1.0 has no ListFields. Treating its list as truncated makes each field be checked by a
     * count.
     */
    private static ListFieldsResponse list(RemoteCollection collection) {
        try {
            return collection.fields();
        } catch (StatusRuntimeException failure) {
            if (failure.getStatus().getCode() != Status.Code.UNIMPLEMENTED) {
                throw failure;
            }
            return ListFieldsResponse.newBuilder().setTruncated(true).build();
        }
    }
}
