package io.almagest.coordinator.objects;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import io.almagest.cluster.catalog.Catalog;
import io.almagest.cluster.server.ErrorCode;
import io.almagest.coordinator.routing.CommandRouting;
import io.almagest.coordinator.routing.Route;
import io.almagest.coordinator.routing.Router;
import io.almagest.coordinator.routing.WriteDispatcher;
import io.almagest.index.space.InvalidInputException;
import io.almagest.index.space.ValueSchema;
import io.almagest.model.Conditions;
import io.almagest.model.Limits;
import io.almagest.model.ObjectValidator;
import io.almagest.model.Quoting;
import io.almagest.model.Values;
import io.almagest.node.v1.WriteRequest;
import io.almagest.v1.DataObject;
import io.almagest.v1.DeleteRequest;
import io.almagest.v1.DeleteResponse;
import io.almagest.v1.Filter;
import io.almagest.v1.UpsertRequest;
import io.almagest.v1.UpsertResponse;
import io.almagest.v1.ValueKind;
import io.grpc.StatusRuntimeException;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;

/** Validates a write, splits it by shard and dispatches it, returning once it is committed. Safe for any thread. */
public final class ObjectWriter {

    private final Router router;
    private final Catalog catalog;

    public ObjectWriter(Router router, Catalog catalog) {
        this.router = router;
        this.catalog = catalog;
    }

    public UpsertResponse upsert(UpsertRequest request) {
        List<DataObject> objects = request.getObjectsList();
        checkSize(objects.size(), request.getRequestId());
        Map<String, DataObject> latest = new LinkedHashMap<>();
        objects.forEach(object -> latest.put(object.getId(), object));
        WriteDispatcher.Result committed = commit(
                request.getCollection(),
                route -> WriteSplitter.upserts(
                        validateAndRecordSchema(route, objects), latest.values(), request.getRequestId()));
        return UpsertResponse.newBuilder()
                .setUpserted(latest.size())
                .setToken(committed.token())
                .build();
    }

    public DeleteResponse delete(DeleteRequest request) {
        checkSize(request.getIdsCount(), request.getRequestId());
        Set<String> ids = ObjectReader.checkedIds(request.getIdsList());
        Optional<Filter> filter = Conditions.check(request.hasFilter(), request.getFilter());
        if (filter.isPresent() && !ids.isEmpty()) {
            throw new InvalidInputException("the request has both ids and a filter; give one");
        }
        WriteDispatcher.Result committed = commit(
                request.getCollection(),
                route -> filter.isPresent()
                        ? WriteSplitter.deletes(route, filter.get(), request.getRequestId())
                        : WriteSplitter.deletes(route, ids, request.getRequestId()));
        return DeleteResponse.newBuilder()
                .setDeleted(committed.deleted())
                .setToken(committed.token())
                .build();
    }

    private static void checkSize(int objects, String requestId) {
        Limits.check("the number of objects in the request", objects, 0, Limits.OBJECTS_PER_REQUEST);
        Limits.check("the request id's length in bytes", requestId.getBytes(UTF_8).length, 0, Limits.REQUEST_ID_BYTES);
    }

    /**
     * Validates every object, and returns the route to write by. A collection's first valid upsert records the schema
     * of its values in the catalog.
     */
    private Route validateAndRecordSchema(Route route, List<DataObject> objects) {
        ValueSchema schema = route.schema();
        for (int i = 0; i < objects.size(); i++) {
            try {
                schema = ObjectValidator.check(objects.get(i), route.space(), schema);
            } catch (InvalidInputException invalid) {
                String field = "objects[" + i + "]";
                throw ErrorCode.invalidField(
                        field,
                        invalid.at(
                                field + " (id " + Quoting.quote(objects.get(i).getId()) + ")"));
            }
        }
        if (schema.equals(route.schema())) {
            return route;
        }
        ValueKind kind = Values.toWire(requireNonNull(schema.kind()));
        int dimension = schema.dimension();
        try {
            catalog.update(
                    route.collection(),
                    latest -> Values.schemaOf(latest).isFixed()
                            ? latest
                            : latest.toBuilder()
                                    .setValueKind(kind)
                                    .setDimension(dimension)
                                    .build());
        } catch (StatusRuntimeException e) {
            throw ErrorCode.ZOOKEEPER_UNAVAILABLE.isReasonOf(e)
                    ? ErrorCode.ZOOKEEPER_UNAVAILABLE.because(
                            "a collection's first upsert records the kind and dimension of its values in the catalog, and "
                                    + e.getStatus().getDescription())
                    : e;
        }
        // Validate again, since a concurrent request may have recorded a different schema first.
        return validateAndRecordSchema(router.freshRoute(route.collection().getName()), objects);
    }

    private WriteDispatcher.Result commit(String name, Function<Route, List<WriteRequest>> split) {
        return router.withRoute(name, route -> {
            List<WriteRequest> commands = CommandRouting.toCurrentShards(split.apply(route), route);
            if (!shardsWithoutQuorum(route, commands).isEmpty()) {
                checkQuorums(router.recentRoute(name), route, commands);
            }
            return WriteDispatcher.dispatch(router, route, commands);
        });
    }

    /** Fails before anything is sent if a shard is known to lack a quorum, which avoids a partial write. */
    private static void checkQuorums(Route recent, Route prepared, List<WriteRequest> commands) {
        List<Integer> down =
                recent.collection().getId().equals(prepared.collection().getId())
                        ? shardsWithoutQuorum(recent, commands)
                        : List.of();
        if (!down.isEmpty()) {
            throw recent.unavailable(down, "too many of its nodes are down");
        }
    }

    private static List<Integer> shardsWithoutQuorum(Route route, List<WriteRequest> commands) {
        return commands.stream()
                .map(WriteRequest::getShard)
                .distinct()
                .filter(shard -> !route.hasQuorum(shard))
                .toList();
    }
}
