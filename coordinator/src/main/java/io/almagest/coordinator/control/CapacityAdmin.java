package io.almagest.coordinator.control;

import com.google.common.collect.Maps;
import io.almagest.cluster.catalog.Catalog;
import io.almagest.cluster.catalog.ClusterState;
import io.almagest.cluster.catalog.Placements;
import io.almagest.cluster.server.ErrorCode;
import io.almagest.coordinator.routing.Router;
import io.almagest.model.Limits;
import io.almagest.model.Quoting;
import io.almagest.stored.v1.CollectionRecord;
import io.almagest.stored.v1.MemberRecord;
import io.grpc.StatusRuntimeException;
import java.util.List;
import java.util.stream.Stream;

/**
 * Sets a collection's replica count and drains nodes, after checking that the cluster has the capacity. The controller
 * then moves the replicas.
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

    public void setReplicas(String name, int replicas) {
        Limits.check("replicas", replicas, 1, Limits.REPLICAS);
        CollectionRecord collection = router.freshRoute(name).collection();
        if (replicas > Placements.wantedReplicas(collection)) {
            ClusterState state = router.cachedState();
            List<String> hosts = eligibleNodes(collection.getDistance(), state);
            checkNodeCount(name, replicas, hosts.size(), "ask for fewer");
            NodeLoads others = new NodeLoads(new ClusterState(
                    Maps.filterKeys(state.collections(), other -> !other.equals(name)),
                    state.nodes(),
                    state.draining()));
            checkCapacity(name, collection.getShardsCount(), replicas, hosts, others, "ask for fewer");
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
        catalog.update(
                collection, latest -> latest.toBuilder().setReplicas(replicas).build());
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
