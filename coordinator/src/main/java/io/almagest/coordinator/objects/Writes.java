package io.almagest.coordinator.objects;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import io.almagest.cluster.catalog.Catalog;
import io.almagest.cluster.server.Failure;
import io.almagest.cluster.server.Threads;
import io.almagest.cluster.wire.Limits;
import io.almagest.cluster.wire.ObjectRules;
import io.almagest.cluster.wire.Quoting;
import io.almagest.cluster.wire.Values;
import io.almagest.coordinator.routing.MissingShards;
import io.almagest.coordinator.routing.Route;
import io.almagest.coordinator.routing.Router;
import io.almagest.index.space.Form;
import io.almagest.index.space.InvalidInputException;
import io.almagest.node.v1.ShardServiceGrpc;
import io.almagest.node.v1.WriteRequest;
import io.almagest.node.v1.WriteResponse;
import io.almagest.stored.v1.WriteReceipt;
import io.almagest.v1.DataObject;
import io.almagest.v1.DeleteRequest;
import io.almagest.v1.DeleteResponse;
import io.almagest.v1.UpsertRequest;
import io.almagest.v1.UpsertResponse;
import io.almagest.v1.ValueKind;
import io.grpc.StatusRuntimeException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.Future;
import java.util.function.Function;

/** Validates writes and sees them committed. Safe for any thread. */
public final class Writes {
    /** How long a write waits for a shard that is away: enough for an election, not for a restart. */
    private static final Duration PATIENCE = Duration.ofSeconds(2);

    private static final Duration RETRY_PAUSE = Duration.ofMillis(100);

    private final Router router;
    private final Catalog catalog;

    public Writes(Router router, Catalog catalog) {
        this.router = router;
        this.catalog = catalog;
    }

    public UpsertResponse upsert(UpsertRequest request) {
        List<DataObject> objects = request.getObjectsList();
        checkSize(objects.size(), request.getRequestId());
        Map<String, DataObject> latest = new LinkedHashMap<>();
        objects.forEach(object -> latest.put(object.getId(), object));
        commit(
                request.getCollection(),
                route -> Commands.upserts(validated(route, objects), latest.values(), request.getRequestId()));
        return UpsertResponse.newBuilder().setUpserted(latest.size()).build();
    }

    public DeleteResponse delete(DeleteRequest request) {
        checkSize(request.getIdsCount(), request.getRequestId());
        Set<String> ids = Reads.checkedIds(request.getIdsList());
        List<WriteReceipt> receipts =
                commit(request.getCollection(), route -> Commands.deletes(route, ids, request.getRequestId()));
        return DeleteResponse.newBuilder()
                .setDeleted(
                        receipts.stream().mapToLong(WriteReceipt::getDeleted).sum())
                .build();
    }

    private static void checkSize(int objects, String requestId) {
        Limits.check("the number of objects in the request", objects, 0, Limits.OBJECTS_PER_REQUEST);
        Limits.check("the request id's length in bytes", requestId.getBytes(UTF_8).length, 0, Limits.REQUEST_ID_BYTES);
    }

    /** Checks every object. The first valid upsert fixes the form of a collection's values. */
    private Route validated(Route route, List<DataObject> objects) {
        Form form = route.form();
        for (int i = 0; i < objects.size(); i++) {
            try {
                form = ObjectRules.check(objects.get(i), route.space(), form);
            } catch (InvalidInputException fault) {
                String field = "objects[" + i + "]";
                throw Failure.invalidField(
                        field,
                        fault.at(field + " (id " + Quoting.quote(objects.get(i).getId()) + ")"));
            }
        }
        if (form.equals(route.form())) {
            return route;
        }
        ValueKind kind = Values.toWire(requireNonNull(form.kind()));
        int dimension = form.dimension();
        catalog.update(
                route.collection(),
                latest -> Values.formOf(latest).isFixed()
                        ? latest
                        : latest.toBuilder()
                                .setValueKind(kind)
                                .setDimension(dimension)
                                .build());
        // Another request may have fixed it first, and otherwise.
        return validated(router.freshRoute(route.collection().getName()), objects);
    }

    private List<WriteReceipt> commit(String name, Function<Route, List<WriteRequest>> prepare) {
        Route route = router.route(name);
        List<WriteRequest> commands = prepare.apply(route);
        long end = System.nanoTime() + PATIENCE.toNanos();
        while (true) {
            try {
                return send(route, commands);
            } catch (MissingShards missing) {
                if (System.nanoTime() - end > 0) {
                    throw missing;
                }
            }
            Threads.sleep(RETRY_PAUSE);
            String collectionId = route.collection().getId();
            route = router.freshRoute(name);
            if (!route.collection().getId().equals(collectionId)) {
                commands = prepare.apply(route);
            }
        }
    }

    /** Sends nothing if a node is known to be down. The commands share no id, so their order does not matter. */
    private static List<WriteReceipt> send(Route route, List<WriteRequest> commands) {
        commands.forEach(command -> route.channelTo(command.getShard()));
        List<Future<WriteResponse>> replies = new ArrayList<>();
        for (WriteRequest command : commands) {
            replies.add(ShardServiceGrpc.newFutureStub(route.channelTo(command.getShard()))
                    .write(command));
        }
        List<WriteReceipt> receipts = new ArrayList<>();
        for (int i = 0; i < commands.size(); i++) {
            try {
                receipts.add(Threads.await(replies.get(i)).getReceipt());
            } catch (StatusRuntimeException failure) {
                throw route.explain(List.of(commands.get(i).getShard()), failure);
            }
        }
        return receipts;
    }
}
