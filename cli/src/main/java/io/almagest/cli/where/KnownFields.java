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
    /** Claims of no field that it is absent. */
    private static final KnownFields NOTHING = new KnownFields(Set.of(), field -> false);

    /** These are all the fields. */
    public static KnownFields exactly(Set<String> names) {
        return new KnownFields(names, field -> !names.contains(field));
    }

    /** An empty collection says nothing of how its fields are spelled, and no filter can harm it. */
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

    /** A coordinator of release 0.1.0 lists no fields, but can still be asked about each. */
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
