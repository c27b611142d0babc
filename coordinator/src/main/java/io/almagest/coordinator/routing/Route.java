package io.almagest.coordinator.routing;

import io.almagest.cluster.catalog.CollectionModels;
import io.almagest.cluster.catalog.Placements;
import io.almagest.cluster.server.ErrorCode;
import io.almagest.index.pivot.PivotSet;
import io.almagest.index.space.Space;
import io.almagest.index.space.ValueSchema;
import io.almagest.model.ShardHash;
import io.almagest.model.Values;
import io.almagest.stored.v1.CollectionRecord;
import io.almagest.stored.v1.ShardPlacement;
import io.grpc.Context;
import io.grpc.Status;
import io.grpc.StatusRuntimeException;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Predicate;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** One collection and the ways to its replicas, as of one cluster state. Safe for any thread. */
public final class Route {
    final ShardWatermarks progress;

    private final CollectionRecord collection;
    private final CollectionModels.Model model;
    private final Set<String> members;
    private final Map<String, NodeLink> links;

    Route(
            CollectionRecord collection,
            CollectionModels.Model model,
            Set<String> members,
            Map<String, NodeLink> links,
            ShardWatermarks progress) {
        this.collection = collection;
        this.model = model;
        this.members = members;
        this.links = links;
        this.progress = progress;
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

    public int shardCount() {
        return collection.getShardsCount();
    }

    public int shardOf(String id) {
        return ShardHash.shardOf(id, shardCount());
    }

    public List<Integer> shards() {
        return IntStream.range(0, shardCount()).boxed().toList();
    }

    /** Whether more than one node has the shard. */
    boolean isReplicated(int shard) {
        return Placements.holders(collection.getShards(shard)).size() > 1;
    }

    /** The nodes that may answer reads of a shard. */
    public List<NodeLink> readers(int shard) {
        return linksTo(collection.getShards(shard).getNodesList(), shard);
    }

    /** The nodes that may be its leader. */
    List<NodeLink> holders(int shard) {
        return linksTo(Placements.holders(collection.getShards(shard)), shard);
    }

    /** A stalled node is waited for only if it has the one copy. */
    private List<NodeLink> linksTo(List<String> nodes, int shard) {
        return nodes.stream()
                .flatMap(node -> Stream.ofNullable(links.get(node)))
                .filter(link -> link.condition() != NodeLink.Condition.STALLED || !isReplicated(shard))
                .toList();
    }

    /** Whether a majority of the shard's nodes are up, of those that ZooKeeper lists or that answer without it. */
    public boolean hasQuorum(int shard) {
        return hasQuorum(shard, link -> members.contains(link.id()) || link.answers());
    }

    boolean hasQuorum(int shard, Predicate<NodeLink> isUp) {
        ShardPlacement placement = collection.getShards(shard);
        // A joining node gets its vote before it serves.
        return Stream.of(placement.getNodesList(), Placements.voters(placement))
                .anyMatch(voters ->
                        2 * linksTo(voters, shard).stream().filter(isUp).count() > voters.size());
    }

    /** Says that these shards are not to be had. */
    public MissingShards missing(Collection<Integer> shards, String reason) {
        return new MissingShards(collection.getName(), shards, reason, "", false);
    }

    /** Says that one node will not serve these shards now. */
    public MissingShards refused(NodeLink node, Collection<Integer> shards, String reason) {
        return new MissingShards(collection.getName(), shards, reason, node.id(), true);
    }

    /** Says which shards a failed call to a node leaves missing, unless it failed for a reason of another kind. */
    public StatusRuntimeException explain(NodeLink node, List<Integer> shards, StatusRuntimeException failure) {
        Status.Code code = failure.getStatus().getCode();
        // A node that dies or stops in mid-call can surface as any of these.
        boolean lost = code == Status.Code.UNAVAILABLE
                || code == Status.Code.UNKNOWN
                || (code == Status.Code.CANCELLED && !Context.current().isCancelled())
                || (code == Status.Code.INTERNAL && !ErrorCode.INTERNAL.isReasonOf(failure));
        if (!lost) {
            return failure;
        }
        boolean answered = ErrorCode.SHARD_UNAVAILABLE.isReasonOf(failure);
        return new MissingShards(
                collection.getName(),
                shards,
                answered
                        ? String.valueOf(failure.getStatus().getDescription())
                        : "the node at " + node.address() + " does not answer",
                node.id(),
                answered);
    }

    boolean leadsWhere(Route other) {
        return collection.getId().equals(other.collection.getId())
                && collection.getShardsList().equals(other.collection.getShardsList())
                && links.equals(other.links);
    }
}
