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

/** Changes how many replicas are wanted and where they may be, if the nodes suffice. The controller does the rest. */
public final class Capacity {
    private final Router router;
    private final Catalog catalog;

    public Capacity(Router router, Catalog catalog) {
        this.router = router;
        this.catalog = catalog;
    }

    /** The live nodes that may be given replicas under this distance. */
    static List<String> hostsFor(String distance, ClusterState state) {
        return state.nodes().values().stream()
                .filter(node -> node.getDistancesList().contains(distance)
                        && !state.draining().contains(node.getNodeId()))
                .map(MemberRecord::getNodeId)
                .toList();
    }

    static void checkHosts(String name, int replicas, int hosts, String cure) {
        if (hosts < replicas) {
            throw ErrorCode.TOO_FEW_NODES.because("'" + name + "' needs a shard node for each replica, which is "
                    + replicas + ", and would have " + hosts + "; start another, or " + cure);
        }
    }

    /** Throws unless these nodes have room for so many more shards. */
    static void checkRoom(String name, int shards, int replicas, List<String> hosts, Loads loads, String cure) {
        int room = loads.unclaimedRoom(hosts, shards, replicas > 1);
        if (room < shards * replicas) {
            boolean byGroups = loads.unclaimedRoom(hosts, shards, false) >= shards * replicas;
            throw tooManyReplicas(
                    "'" + name + "' needs room for " + shards * replicas + " replicas", room, byGroups, cure);
        }
    }

    /** @param replicated whether the limit that was met is the one on replicas of replicated shards */
    private static StatusRuntimeException tooManyReplicas(String need, long room, boolean replicated, String cure) {
        return ErrorCode.TOO_MANY_REPLICAS.because(need + ", and the shard nodes have room for " + room
                + (replicated ? " of replicated shards" : "") + "; start another node, give the nodes "
                + (replicated ? "a larger heap" : "a larger heap, limit on open files or --max-replicas")
                + ", drop a collection, or " + cure + ". 'almagest status' shows what each node can hold");
    }

    public void setReplicas(String name, int replicas) {
        Limits.check("replicas", replicas, 1, Limits.REPLICAS);
        CollectionRecord collection = router.freshRoute(name).collection();
        if (replicas > Placements.wantedReplicas(collection)) {
            ClusterState state = router.state();
            List<String> hosts = hostsFor(collection.getDistance(), state);
            checkHosts(name, replicas, hosts.size(), "ask for fewer");
            Loads others = new Loads(new ClusterState(
                    Maps.filterKeys(state.collections(), other -> !other.equals(name)),
                    state.nodes(),
                    state.draining()));
            checkRoom(name, collection.getShardsCount(), replicas, hosts, others, "ask for fewer");
            for (String node : hosts) {
                long held = collection.getShardsList().stream()
                        .filter(shard -> shard.getNodesList().contains(node))
                        .count();
                if (!Placements.isReplicated(collection) && held > others.room(node, true)) {
                    throw tooManyReplicas(
                            "'" + name + "' has " + held + " shards on node " + node,
                            others.room(node, true),
                            true,
                            "keep one replica");
                }
            }
        }
        catalog.update(
                collection, latest -> latest.toBuilder().setReplicas(replicas).build());
    }

    /** Takes a node's id or address, and returns its id. */
    public String drain(String given, boolean draining) {
        ClusterState state = router.freshState();
        String node = idOf(given, state);
        for (CollectionRecord collection : state.collections().values()) {
            if (draining && Placements.holders(collection).contains(node)) {
                long others = hostsFor(collection.getDistance(), state).stream()
                        .filter(host -> !host.equals(node))
                        .count();
                checkHosts(
                        collection.getName(),
                        Placements.wantedReplicas(collection),
                        (int) others,
                        "ask for fewer with 'almagest update'");
            }
        }
        if (draining) {
            checkRoomWithout(node, state);
        }
        catalog.setDraining(node, draining);
        return node;
    }

    private static void checkRoomWithout(String node, ClusterState state) {
        Loads loads = new Loads(state);
        for (boolean replicated : List.of(false, true)) {
            int needed = replicated ? loads.replicatedTotal(node) : loads.total(node);
            long room = state.nodes().keySet().stream()
                    .filter(other -> !other.equals(node) && !state.draining().contains(other))
                    .mapToLong(other -> loads.room(other, replicated))
                    .sum();
            if (room < needed) {
                throw tooManyReplicas(
                        "draining that node moves " + needed + " replicas", room, replicated, "keep the node");
            }
        }
    }

    /** The id becomes part of a ZooKeeper path, so it must be one that the catalog already has. */
    private static String idOf(String given, ClusterState state) {
        return Stream.of(
                        state.nodes().values().stream()
                                .filter(node -> given.equals(node.getAddress()) || given.equals(node.getNodeId()))
                                .map(MemberRecord::getNodeId),
                        state.draining().stream().filter(given::equals),
                        state.collections().values().stream()
                                .flatMap(collection -> Placements.holders(collection).stream())
                                .filter(given::equals))
                .flatMap(ids -> ids)
                .findFirst()
                .orElseThrow(() -> ErrorCode.NO_SUCH_NODE.because("there is no shard node " + Quoting.quote(given)
                        + "; 'almagest status' shows their addresses and ids"));
    }
}
