package io.almagest.coordinator.routing;

import io.almagest.cluster.server.ErrorCode;
import io.grpc.StatusRuntimeException;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;

/** UNAVAILABLE, naming the shards that a call needed and could not reach. */
public final class MissingShards extends StatusRuntimeException {
    public static final String NOT_SERVING = "the node is not serving it, or has lost touch with its leader";
    static final String NODE_DOWN = "the node is down";

    final transient List<Integer> shards;
    final String reason;

    /** The node that was tried, or empty if no other attempt is worth making. */
    final String node;

    /** Whether that node itself said no. */
    final boolean answered;

    MissingShards(String collection, Collection<Integer> shards, String reason, String node, boolean answered) {
        this(status(collection, shards, reason), shards, reason, node, answered);
    }

    private MissingShards(
            StatusRuntimeException status, Collection<Integer> shards, String reason, String node, boolean answered) {
        super(status.getStatus(), status.getTrailers());
        this.shards = List.copyOf(shards);
        this.reason = reason;
        this.node = node;
        this.answered = answered;
    }

    private static StatusRuntimeException status(String collection, Collection<Integer> shards, String reason) {
        String numbers = shards.stream().sorted().map(String::valueOf).collect(Collectors.joining(","));
        String subject = shards.size() == 1 ? "shard %s of '%s' is" : "shards %s of '%s' are";
        return ErrorCode.SHARD_UNAVAILABLE.because(
                subject.formatted(numbers, collection) + " unavailable: " + reason,
                Map.of("collection", collection, "shards", numbers));
    }
}
