package io.almagest.coordinator.control;

import com.google.common.collect.Maps;
import io.almagest.cluster.catalog.Catalog;
import io.almagest.cluster.catalog.ClusterState;
import io.almagest.cluster.catalog.Placements;
import io.almagest.cluster.catalog.Splits;
import io.almagest.cluster.server.ErrorCode;
import io.almagest.coordinator.routing.Router;
import io.almagest.index.space.InvalidInputException;
import io.almagest.model.Limits;
import io.almagest.model.Quoting;
import io.almagest.stored.v1.CollectionRecord;
import io.almagest.stored.v1.MemberRecord;
import io.grpc.StatusRuntimeException;
import java.util.List;
import java.util.stream.Stream;

/**
 * Sets a collection's replica and shard counts and drains nodes, after checking that the cluster has the capacity. The controller
 * then splits the shards and moves the replicas.
 */
public final class CapacityAdmin {
    private final Router router;
    private final Catalog catalog;

    public CapacityAdmin(Router router, Catalog catalog) {
        this.router = router;
        this.catalog = catalog;
    }

    /** The live nodes that may be given replicas under this distance. */
    static List<String> eligibleNodes(String distance, ClusterState state) {
        return state.nodes().values().stream()
                .filter(node -> node.getDistancesList().contains(distance)
                        && !state.draining().contains(node.getNodeId()))
                .map(MemberRecord::getNodeId)
                .toList();
    }

    static void checkNodeCount(String name, int replicas, int hosts, String remedy) {
        if (hosts < replicas) {
            throw ErrorCode.TOO_FEW_NODES.because("'" + name + "' needs a shard node for each replica, which is "
                    + replicas + ", and would have " + hosts + "; start another, or " + remedy);
        }
    }

    /** Throws unless these nodes have the capacity for every replica of {@code shards} more shards. */
    static void checkCapacity(
            String name, int shards, int replicas, List<String> hosts, NodeLoads loads, String remedy) {
        int room = loads.unreservedCapacity(hosts, shards, replicas > 1);
        if (room < shards * replicas) {
            boolean replicatedLimitHit = loads.unreservedCapacity(hosts, shards, false) >= shards * replicas;
            throw tooManyReplicas(
                    "'" + name + "' needs room for " + shards * replicas + " replicas",
                    room,
                    replicatedLimitHit,
                    remedy);
        }
    }

    /** @param replicated whether the limit that was met is the one on replicas of replicated shards */
    private static StatusRuntimeException tooManyReplicas(String need, long room, boolean replicated, String remedy) {
        return ErrorCode.TOO_MANY_REPLICAS.because(need + ", and the shard nodes have room for " + room
                + (replicated ? " of replicated shards" : "") + "; start another node, give the nodes "
                + (replicated ? "a larger heap" : "a larger heap, limit on open files or --max-replicas")
                + ", drop a collection, or " + remedy + ". 'almagest status' shows what each node can hold");
    }

    /** A count of 0 is left as it is. If either is refused, neither changes. */
    public void update(String name, int replicas, int shards) {
        Limits.check("replicas", replicas, 0, Limits.REPLICAS);
        Limits.check("shards", shards, 0, Limits.SHARDS);
        CollectionRecord collection = router.freshRoute(name).collection();
        ClusterState state = router.cachedState();
        CollectionRecord wanted = withCounts(collection, replicas, shards);
        if (shards > collection.getShardsCount()) {
            checkRoomToSplit(wanted, shards, state);
        }
        if (replicas > Placements.wantedReplicas(collection)) {
            checkRoomForReplicas(collection, Splits.wantedShards(wanted), replicas, state);
        }
        catalog.update(collection, latest -> withCounts(latest, replicas, shards));
    }

    private static CollectionRecord withCounts(CollectionRecord collection, int replicas, int shards) {
        int now = collection.getShardsCount();
        if (shards % now != 0) {
            throw ErrorCode.invalidField(
                    "shards",
                    new InvalidInputException("'" + collection.getName() + "' has " + now + " shards, which "
                            + (shards < now
                                    ? "cannot be merged into " + shards
                                            + "; for fewer, create another collection and restore a backup into it"
                                    : "can be split only into a multiple of " + now + ", and not into " + shards)));
        }
        return collection.toBuilder()
                .setReplicas(replicas == 0 ? collection.getReplicas() : replicas)
                .setWantedShards(shards == 0 ? collection.getWantedShards() : shards)
                .build();
    }

    private static void checkRoomToSplit(CollectionRecord collection, int shards, ClusterState state) {
        SplitPlan.nodeWithoutRoom(collection, shards, state).ifPresent(node -> {
            NodeLoads loads = new NodeLoads(state);
            long children = SplitPlan.childrenOn(node, collection, shards);
            throw tooManyReplicas(
                    "a split begins where the shards are, which adds " + children + " replicas of '"
                            + collection.getName() + "' to node " + node,
                    loads.freeCapacity(node, Placements.isReplicated(collection)),
                    loads.freeCapacity(node, false) >= children,
                    "split in smaller steps");
        });
    }

    private static void checkRoomForReplicas(
            CollectionRecord collection, int shards, int replicas, ClusterState state) {
        String name = collection.getName();
        List<String> hosts = eligibleNodes(collection.getDistance(), state);
        checkNodeCount(name, replicas, hosts.size(), "ask for fewer");
        NodeLoads others = new NodeLoads(new ClusterState(
                Maps.filterKeys(state.collections(), other -> !other.equals(name)), state.nodes(), state.draining()));
        checkCapacity(name, shards, replicas, hosts, others, "ask for fewer");
        for (String node : hosts) {
            long held = collection.getShardsList().stream()
                    .filter(shard -> shard.getNodesList().contains(node))
                    .count();
            if (!Placements.isReplicated(collection) && held > others.freeCapacity(node, true)) {
                throw tooManyReplicas(
                        "'" + name + "' has " + held + " shards on node " + node,
                        others.freeCapacity(node, true),
                        true,
                        "keep one replica");
            }
        }
    }

    /** Starts or cancels the draining of a node, and returns its id. */
    public String drain(String idOrAddress, boolean draining) {
        ClusterState state = router.freshState();
        String node = idOf(idOrAddress, state);
        for (CollectionRecord collection : state.collections().values()) {
            if (draining && Placements.holders(collection).contains(node)) {
                long others = eligibleNodes(collection.getDistance(), state).stream()
                        .filter(host -> !host.equals(node))
                        .count();
                checkNodeCount(
                        collection.getName(),
                        Placements.wantedReplicas(collection),
                        (int) others,
                        "ask for fewer with 'almagest update'");
            }
        }
        if (draining) {
            checkCapacityWithout(node, state);
        }
        catalog.setDraining(node, draining);
        return node;
    }

    private static void checkCapacityWithout(String node, ClusterState state) {
        NodeLoads loads = new NodeLoads(state);
        for (boolean replicated : List.of(false, true)) {
            int needed = replicated ? loads.replicatedTotal(node) : loads.total(node);
            long room = state.nodes().keySet().stream()
                    .filter(other -> !other.equals(node) && !state.draining().contains(other))
                    .mapToLong(other -> loads.freeCapacity(other, replicated))
                    .sum();
            if (room < needed) {
                throw tooManyReplicas(
                        "draining that node moves " + needed + " replicas", room, replicated, "keep the node");
            }
        }
    }

    /** The id becomes part of a ZooKeeper path, so it must be one that the catalog already has. */
    private static String idOf(String idOrAddress, ClusterState state) {
        return Stream.of(
                        state.nodes().values().stream()
                                .filter(node ->
                                        idOrAddress.equals(node.getAddress()) || idOrAddress.equals(node.getNodeId()))
                                .map(MemberRecord::getNodeId),
                        state.draining().stream().filter(idOrAddress::equals),
                        state.collections().values().stream()
                                .flatMap(collection -> Placements.holders(collection).stream())
                                .filter(idOrAddress::equals))
                .flatMap(ids -> ids)
                .findFirst()
                .orElseThrow(() -> ErrorCode.NO_SUCH_NODE.because("there is no shard node " + Quoting.quote(idOrAddress)
                        + "; 'almagest status' shows their addresses and ids"));
    }
}
