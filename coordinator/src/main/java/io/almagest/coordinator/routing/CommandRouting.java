package io.almagest.coordinator.routing;

import io.almagest.cluster.catalog.Splits;
import io.almagest.node.v1.WriteRequest;
import io.almagest.stored.v1.CollectionRecord;
import io.almagest.stored.v1.WriteCommand;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.IntFunction;

/** Carries a command over the splits that its shard has had. */
public final class CommandRouting {
    private CommandRouting() {}

    /**
     * Cuts each command for a shard out of an earlier count into its parts for the shards of this route. They keep its write id, and
     * each of those shards has its ancestors' receipts, so a retry is recognised across a split. A read barrier stays as it is.
     */
    public static List<WriteRequest> toCurrentShards(List<WriteRequest> requests, Route route) {
        return route.splitEpoch() == 0
                ? requests
                : requests.stream()
                        .flatMap(request -> partsOf(request, route).stream())
                        .toList();
    }

    private static List<WriteRequest> partsOf(WriteRequest request, Route route) {
        CollectionRecord collection = route.collection();
        WriteCommand command = request.getCommand();
        int splitEpoch = Splits.splitEpoch(collection);
        if (command.getSplitEpoch() == splitEpoch || command.getSerializedSize() == 0) {
            return List.of(request);
        }
        Map<Integer, WriteCommand.Builder> parts = new TreeMap<>();
        WriteCommand empty = command.toBuilder()
                .clearUpserts()
                .clearDeletes()
                .setSplitEpoch(splitEpoch)
                .build();
        IntFunction<WriteCommand.Builder> partFor = shard -> parts.computeIfAbsent(shard, unused -> empty.toBuilder());
        command.getUpsertsList()
                .forEach(object -> partFor.apply(route.shardOf(object.getId())).addUpserts(object));
        command.getDeletesList().forEach(id -> partFor.apply(route.shardOf(id)).addDeletes(id));
        if (command.hasDeleteWhere()) {
            Splits.descendants(collection, request.getShard(), Splits.shardCountAt(collection, command.getSplitEpoch()))
                    .forEach(shard -> parts.putIfAbsent(shard, empty.toBuilder()));
        }
        return parts.entrySet().stream()
                .map(part -> request.toBuilder()
                        .setShard(part.getKey())
                        .setCommand(part.getValue())
                        .build())
                .toList();
    }
}
