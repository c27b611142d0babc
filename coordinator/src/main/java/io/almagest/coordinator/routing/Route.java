package io.almagest.coordinator.routing;

import io.almagest.cluster.catalog.CollectionModels;
import io.almagest.cluster.catalog.Placements;
import io.almagest.cluster.catalog.Splits;
import io.almagest.cluster.server.ErrorCode;
import io.almagest.index.pivot.PivotSet;
import io.almagest.index.space.Space;
import io.almagest.index.space.ValueSchema;
import io.almagest.model.Limits;
import io.almagest.model.ShardHash;
import io.almagest.model.Values;
import io.almagest.stored.v1.CollectionRecord;
import io.almagest.stored.v1.ShardPlacement;
import io.grpc.Context;
import io.grpc.Status;
import io.grpc.StatusRuntimeException;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Predicate;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * A collection's routing table: its record and the links to its replicas, as of one cluster state. Safe for any thread.
 */
public final class Route {
    private static final List<Integer> SHARD_NUMBERS =
            IntStream.range(0, Limits.SHARDS).boxed().toList();

    final ShardWatermarks watermarks;

    private final CollectionRecord collection;
    private final CollectionModels.Model model;
    private final Set<String> registeredNodes;
    private final Map<String, NodeLink> links;

    Route(
            CollectionRecord collection,
            CollectionModels.Model model,
            Set<String> registeredNodes,
            Map<String, NodeLink> links,
            ShardWatermarks watermarks) {
        this.collection = collection;
        this.model = model;
        this.registeredNodes = registeredNodes;
        this.links = links;
        this.watermarks = watermarks;
    }

    public CollectionRecord collection() {
        return collection;
    }

    public Space space() {
        return model.space();
    }

    public ValueSchema schema() {
        return Values.schemaOf(collection);
    }

    public @Nullable PivotSet pivots() {
        return model.pivots();
    }

    /** The epoch of the {@link #pivots}, or 0 if there are none. */
    public long pivotEpoch() {
        return model.pivotEpoch();
    }

    public int shardCount() {
        return collection.getShardsCount();
    }

    public int shardOf(String id) {
        return ShardHash.shardOf(id, shardCount());
    }

    /** See {@link Splits#splitEpoch}. */
    public int splitEpoch() {
        return Splits.splitEpoch(collection);
    }

    public List<Integer> shards() {
        return SHARD_NUMBERS.subList(0, shardCount());
    }

    /** Whether more than one node holds the shard. */
    boolean isReplicated(int shard) {
        return Placements.holders(collection.getShards(shard)).size() > 1;
    }

    /** The nodes that may answer reads of a shard. */
    public List<NodeLink> readReplicas(int shard) {
        return linksTo(collection.getShards(shard).getNodesList(), shard);
    }

    /** The nodes that may be a shard's leader, including one that is joining or leaving. */
    List<NodeLink> holders(int shard) {
        return linksTo(Placements.holders(collection.getShards(shard)), shard);
    }

    /** Leaves out a stalled node, unless it has the shard's only replica. */
    private List<NodeLink> linksTo(List<String> nodes, int shard) {
        List<NodeLink> found = new ArrayList<>(nodes.size());
        for (String node : nodes) {
            NodeLink link = links.get(node);
            if (link != null && (link.health() != NodeLink.Health.STALLED || !isReplicated(shard))) {
                found.add(link);
            }
        }
        return found;
    }

    /** Whether a majority of the shard's nodes are up: registered in ZooKeeper, or responding to a probe. */
    public boolean hasQuorum(int shard) {
        return hasQuorum(shard, link -> registeredNodes.contains(link.id()) || link.probe());
    }

    boolean hasQuorum(int shard, Predicate<NodeLink> isUp) {
        ShardPlacement placement = collection.getShards(shard);
        // A joining node gets its vote before it serves.
        return Stream.of(placement.getNodesList(), Placements.voters(placement))
                .anyMatch(voters ->
                        2 * linksTo(voters, shard).stream().filter(isUp).count() > voters.size());
    }

    /** A final failure: no other replica of these shards is worth trying. */
    public ShardsUnavailableException unavailable(Collection<Integer> shards, String reason) {
        return new ShardsUnavailableException(collection.getName(), shards, reason, "", false);
    }

    /** A retriable failure: this node responded, but is not serving these shards. */
    public ShardsUnavailableException refusedBy(NodeLink node, Collection<Integer> shards, String reason) {
        return new ShardsUnavailableException(collection.getName(), shards, reason, node.id(), true);
    }

    /**
     * Classifies a failed call to a node. Returns a {@link ShardsUnavailableException} if another replica may be tried,
     * and otherwise the failure unchanged.
     */
    public StatusRuntimeException classifyFailure(NodeLink node, List<Integer> shards, StatusRuntimeException failure) {
        Status.Code code = failure.getStatus().getCode();
        // A node that dies or stops in mid-call can surface as any of these.
        boolean retriable = code == Status.Code.UNAVAILABLE
                || code == Status.Code.UNKNOWN
                || (code == Status.Code.CANCELLED && !Context.current().isCancelled())
                || (code == Status.Code.INTERNAL && !ErrorCode.INTERNAL.isReasonOf(failure));
        if (!retriable) {
            return failure;
        }
        boolean nodeResponded = ErrorCode.SHARD_UNAVAILABLE.isReasonOf(failure);
        return new ShardsUnavailableException(
                collection.getName(),
                shards,
                nodeResponded
                        ? String.valueOf(failure.getStatus().getDescription())
                        : "the node at " + node.address() + " does not answer",
                node.id(),
                nodeResponded);
    }

    /** Whether both routes have the same collection, placements and links. */
    boolean hasSameTopology(Route other) {
        return collection.getId().equals(other.collection.getId())
                && collection.getShardsList().equals(other.collection.getShardsList())
                && links.equals(other.links);
    }
}
