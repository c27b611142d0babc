package io.almagest.coordinator.routing;

import io.almagest.cluster.catalog.CollectionModels;
import io.almagest.cluster.wire.ShardHash;
import io.almagest.cluster.wire.Values;
import io.almagest.index.pivot.PivotSet;
import io.almagest.index.space.Form;
import io.almagest.index.space.Space;
import io.almagest.stored.v1.CollectionRecord;
import io.almagest.stored.v1.MemberRecord;
import io.grpc.Channel;
import io.grpc.Context;
import io.grpc.Status;
import io.grpc.StatusRuntimeException;
import io.grpc.protobuf.StatusProto;
import java.util.ArrayList;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** One collection and the way to each of its shards, as of one cluster state. Immutable. */
public final class Route {
    /** A live node and the shards to ask it for. */
    public record Leg(String address, Channel channel, List<Integer> shards) {}

    private final CollectionRecord collection;
    private final CollectionModels.Model model;
    private final Map<String, MemberRecord> nodes;
    private final NodeChannels channels;

    Route(
            CollectionRecord collection,
            CollectionModels.Model model,
            Map<String, MemberRecord> nodes,
            NodeChannels channels) {
        this.collection = collection;
        this.model = model;
        this.nodes = nodes;
        this.channels = channels;
    }

    public CollectionRecord collection() {
        return collection;
    }

    public Space space() {
        return model.space();
    }

    public Form form() {
        return Values.formOf(collection);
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

    /** The way to one shard, or {@link MissingShards} if its node is down. */
    public Channel channelTo(int shard) {
        return channels.to(nodeOf(shard).orElseThrow(() -> missing(List.of(shard), MissingShards.NODE_DOWN)));
    }

    /** A leg for each live node, however many shards it holds. */
    public List<Leg> legs() {
        Map<MemberRecord, List<Integer>> byNode = new LinkedHashMap<>();
        for (int shard = 0; shard < shardCount(); shard++) {
            MemberRecord node = nodeOf(shard).orElse(null);
            if (node != null) {
                byNode.computeIfAbsent(node, unused -> new ArrayList<>()).add(shard);
            }
        }
        return byNode.entrySet().stream()
                .map(leg -> new Leg(leg.getKey().getAddress(), channels.to(leg.getKey()), leg.getValue()))
                .toList();
    }

    /** The shards that are on no leg. */
    public List<Integer> unreachableShards() {
        return IntStream.range(0, shardCount())
                .filter(shard -> nodeOf(shard).isEmpty())
                .boxed()
                .toList();
    }

    public MissingShards missing(Collection<Integer> shards, String cause) {
        return MissingShards.of(collection.getName(), shards, cause);
    }

    /** Says which shards a failed call to a node leaves missing, unless it failed for a reason of another kind. */
    public StatusRuntimeException explain(List<Integer> shards, StatusRuntimeException failure) {
        Status.Code code = failure.getStatus().getCode();
        // A node that dies or stops in mid-call can surface as any of these.
        boolean lost = code == Status.Code.UNAVAILABLE
                || code == Status.Code.UNKNOWN
                || (code == Status.Code.CANCELLED && !Context.current().isCancelled())
                || (code == Status.Code.INTERNAL
                        && StatusProto.fromStatusAndTrailers(failure.getStatus(), failure.getTrailers())
                                        .getDetailsCount()
                                == 0);
        if (!lost || failure instanceof MissingShards) {
            return failure;
        }
        Throwable cause = failure.getCause();
        return missing(
                shards,
                String.valueOf(
                        cause != null && cause.getMessage() != null
                                ? cause.getMessage()
                                : failure.getStatus().getDescription()));
    }

    boolean leadsWhere(Route other) {
        return collection.getId().equals(other.collection.getId()) && nodes.equals(other.nodes);
    }

    private Optional<MemberRecord> nodeOf(int shard) {
        return Optional.ofNullable(nodes.get(collection.getShards(shard).getNodes(0)));
    }
}
