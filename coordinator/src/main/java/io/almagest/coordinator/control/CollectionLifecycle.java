package io.almagest.coordinator.control;

import io.almagest.cluster.catalog.Blobs;
import io.almagest.cluster.catalog.Catalog;
import io.almagest.cluster.catalog.ClusterState;
import io.almagest.cluster.catalog.CollectionModels;
import io.almagest.cluster.catalog.Splits;
import io.almagest.cluster.server.ErrorCode;
import io.almagest.cluster.server.Threads;
import io.almagest.coordinator.routing.ReplicaReports;
import io.almagest.coordinator.routing.Route;
import io.almagest.coordinator.routing.Router;
import io.almagest.index.Spaces;
import io.almagest.index.space.Space;
import io.almagest.model.Limits;
import io.almagest.model.SpaceDefinitions;
import io.almagest.stored.v1.CollectionRecord;
import io.almagest.stored.v1.MemberRecord;
import io.almagest.v1.CreateRequest;
import io.grpc.StatusRuntimeException;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.UUID;

/** Creates and drops collections. Each is one ZooKeeper transaction, so any coordinator may do it. */
public final class CollectionLifecycle {
    private static final Duration SHARD_START_WAIT = Duration.ofMinutes(2);

    private final Router router;
    private final Catalog catalog;
    private final Blobs blobs;
    private final Spaces spaces;

    public CollectionLifecycle(Router router, Catalog catalog, Blobs blobs, Spaces spaces) {
        this.spaces = spaces;
        this.router = router;
        this.catalog = catalog;
        this.blobs = blobs;
    }

    /** Returns the new collection once all its shards serve. */
    public Route create(CreateRequest request) {
        String name = Catalog.checkName(request.getName());
        Limits.check("shards", request.getShards(), 0, Limits.SHARDS);
        int replicas = Math.max(1, Limits.check("replicas", request.getReplicas(), 0, Limits.REPLICAS));

        place(request, name, replicas, SpaceDefinitions.toSpace(request, spaces));
        return awaitShards(name);
    }

    /** Synchronized, so that two creates through this coordinator cannot both take a node's last free capacity. */
    private synchronized void place(CreateRequest request, String name, int replicas, Space space) {
        ClusterState state = router.freshState();
        checkCanCreate(state, name);
        checkPlugin(space.name(), state);
        List<String> hosts = CapacityAdmin.eligibleNodes(space.name(), state);
        CapacityAdmin.checkNodeCount(name, replicas, hosts.size(), "ask for fewer");
        int shards = request.getShards() != 0 ? request.getShards() : Math.min(Limits.SHARDS, hosts.size());
        NodeLoads loads = new NodeLoads(state);
        CapacityAdmin.checkCapacity(name, shards, replicas, hosts, loads, "ask for fewer shards or replicas");
        // ZooKeeper lists a dead node for some seconds more, and a shard that was put there would not start.
        List<String> responsive = hosts.stream()
                .filter(router.collectReports(false)::hasResponded)
                .toList();
        boolean responsiveSuffice = loads.freeCapacity(responsive, shards, replicas > 1) >= shards * replicas;

        String id = UUID.randomUUID().toString().replace("-", "").substring(0, 28);

        CollectionRecord collection = CollectionRecord.newBuilder()
                .setName(name)
                .setId(id)
                .setReplicas(replicas)
                .setDistance(space.name())
                .setDimension(Math.max(space.dimension(), request.getDimension()))
                .setSpaceBlob(blobs.write(SpaceDefinitions.parametersOf(request)))
                .setRequestedPivots(request.getPivots())
                .setPivotSelection(request.getPivotSelection())
                .addAllShards(loads.placeNewCollection(id, shards, replicas, responsiveSuffice ? responsive : hosts))
                .build();
        if (!catalog.create(collection)) {
            blobs.delete(collection.getSpaceBlob());
            throw alreadyExists(name);
        }
    }

    private static void checkCanCreate(ClusterState state, String name) {
        if (state.collections().containsKey(name)) {
            throw alreadyExists(name);
        }
        if (state.collections().size() >= Limits.COLLECTIONS) {
            throw ErrorCode.TOO_MANY_COLLECTIONS.because(
                    "the cluster is at its limit of " + Limits.COLLECTIONS + " collections");
        }
        if (state.nodes().isEmpty()) {
            throw ErrorCode.NO_SHARD_NODES.because("no shard node is live; start one with 'almagest shard-node'");
        }
    }

    private static void checkPlugin(String distance, ClusterState state) {
        List<String> lacking = state.nodes().values().stream()
                .filter(node -> !node.getDistancesList().contains(distance))
                .filter(node -> !state.draining().contains(node.getNodeId()))
                .map(MemberRecord::getAddress)
                .toList();
        if (!lacking.isEmpty()) {
            throw ErrorCode.MISSING_PLUGIN.because("the plug-in " + distance + " is missing on the shard nodes at "
                    + String.join(", ", lacking) + "; restart them with --plugins");
        }
    }

    /**
     * Waits for the shards' Raft groups to form, and clears their founding flags. If this coordinator dies first, the
     * controller clears them.
     */
    private Route awaitShards(String name) {
        router.freshRoute(name);
        Threads.waitUntil(
                () -> {
                    Route route = router.route(name);
                    return unformedShards(route).stream().noneMatch(route::hasQuorum);
                },
                SHARD_START_WAIT);
        Route route = router.route(name);
        List<Integer> absent = unformedShards(route).stream()
                .filter(shard -> route.collection().getShards(shard).getFounding())
                .toList();
        if (!absent.isEmpty()) {
            throw route.unavailable(absent, "the collection was created, but its nodes have not started to serve it");
        }
        catalog.update(
                route.collection(),
                latest -> Splits.splitEpoch(latest) != 0
                        ? latest
                        : latest.toBuilder()
                                .clearShards()
                                .addAllShards(latest.getShardsList().stream()
                                        .map(shard -> shard.toBuilder()
                                                .clearFounding()
                                                .build())
                                        .toList())
                                .build());
        return router.freshRoute(name);
    }

    /** The shards that have no leader yet, or a replica on a live node that has not started. */
    private static List<Integer> unformedShards(Route route) {
        ReplicaReports reports = ReplicaReports.collect(route);
        CollectionRecord collection = route.collection();
        return route.shards().stream()
                .filter(shard -> reports.leader(collection, shard).isEmpty()
                        || collection.getShards(shard).getNodesList().stream()
                                .filter(reports::hasResponded)
                                .map(node -> reports.report(collection, shard, node))
                                .anyMatch(report -> !report.getServing()
                                        && report.getFault().isEmpty()))
                .toList();
    }

    /** A request that would create an empty collection like this one. */
    public CreateRequest settingsOf(CollectionRecord collection) {
        return CollectionModels.settingsOf(collection, blobs);
    }

    public void drop(String name) {
        CollectionRecord dropped = catalog.drop(name);
        router.freshState();
        blobs.delete(dropped.getSpaceBlob());
        blobs.delete(dropped.getPivots().getBlob());
    }

    private static StatusRuntimeException alreadyExists(String name) {
        return ErrorCode.COLLECTION_EXISTS.because(
                "the collection '" + name + "' already exists", Map.of("collection", name));
    }
}
