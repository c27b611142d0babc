package io.almagest.coordinator.routing;

import io.almagest.cluster.server.Failure;
import io.grpc.StatusRuntimeException;
import java.util.Collection;
import java.util.Map;
import java.util.stream.Collectors;

/** UNAVAILABLE, naming the shards that a call needed and could not reach. */
public final class MissingShards extends StatusRuntimeException {
    public static final String NODE_DOWN = "the node is down";
    public static final String NOT_SERVING = "the node is not serving it";

    private MissingShards(StatusRuntimeException status) {
        super(status.getStatus(), status.getTrailers());
    }

    static MissingShards of(String collection, Collection<Integer> shards, String cause) {
        String numbers = shards.stream().sorted().map(String::valueOf).collect(Collectors.joining(","));
        String subject = shards.size() == 1 ? "shard %s of '%s' is" : "shards %s of '%s' are";
        return new MissingShards(Failure.SHARD_UNAVAILABLE.because(
                subject.formatted(numbers, collection) + " unavailable: " + cause,
                Map.of("collection", collection, "shards", numbers)));
    }
}
