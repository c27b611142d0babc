package io.almagest.coordinator.routing;

import io.almagest.cluster.server.ErrorCode;
import io.grpc.StatusRuntimeException;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;

/** UNAVAILABLE, naming the shards that a call needed and could not reach. */
public final class ShardsUnavailableException extends StatusRuntimeException {
    public static final String NOT_SERVING = "the node is not serving it, or has lost touch with its leader";
    static final String NODE_DOWN = "the node is down";

    final transient List<Integer> shards;
    final String reason;

    /** The id of the node that failed, or empty if the failure is final and must not be retried. */
    final String node;

    /** True if the node itself refused these shards; false if it was unreachable, and so for its other shards too. */
    final boolean nodeResponded;

    ShardsUnavailableException(
            String collection, Collection<Integer> shards, String reason, String node, boolean nodeResponded) {
        this(status(collection, shards, reason), shards, reason, node, nodeResponded);
    }

    private ShardsUnavailableException(
            StatusRuntimeException status,
            Collection<Integer> shards,
            String reason,
            String node,
            boolean nodeResponded) {
        super(status.getStatus(), status.getTrailers());
        this.shards = List.copyOf(shards);
        this.reason = reason;
        this.node = node;
        this.nodeResponded = nodeResponded;
    }

    private static StatusRuntimeException status(String collection, Collection<Integer> shards, String reason) {
        String shardNumbers = shards.stream().sorted().map(String::valueOf).collect(Collectors.joining(","));
        String subject = shards.size() == 1 ? "shard %s of '%s' is" : "shards %s of '%s' are";
        return ErrorCode.SHARD_UNAVAILABLE.because(
                subject.formatted(shardNumbers, collection) + " unavailable: " + reason,
                Map.of("collection", collection, "shards", shardNumbers));
    }
}
