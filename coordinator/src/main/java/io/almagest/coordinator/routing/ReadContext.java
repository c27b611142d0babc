package io.almagest.coordinator.routing;

import io.almagest.node.v1.ShardAt;
import io.grpc.Channel;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.SortedSet;
import java.util.TreeSet;
import java.util.function.Function;

/**
 * One read of a collection: it chooses a replica for each shard, sets the log position that the replica must have
 * applied, and fails over to other replicas. For one thread.
 */
public final class ReadContext {
    /** A node, the channel to call it on, and the shards that it is to read. */
    public record NodeAssignment(NodeLink node, Channel channel, List<ShardAt> shards) {
        public List<Integer> shardNumbers() {
            return shards.stream().map(ShardAt::getShard).toList();
        }
    }

    private final Router router;
    private final ReadConsistency consistency;
    private final Failover failover;
    private final int rotation;
    private final SortedSet<Integer> skippedShards = new TreeSet<>();

    /** The shards that have passed a read barrier since this read began. */
    private final Set<Integer> barrierPassed = new HashSet<>();

    /** @param rotation differs between reads, which spreads them over the replicas round-robin */
    ReadContext(Router router, Route route, ReadConsistency consistency, int rotation) {
        this.router = router;
        this.consistency = consistency;
        this.failover = new Failover(router, route);
        this.rotation = rotation;
    }

    /** Runs the read, restarting it after each failed replica until it succeeds or {@link Failover} gives up. */
    <T> T run(boolean allowPartial, Function<ReadContext, T> read) {
        while (true) {
            try {
                return read.apply(this);
            } catch (ShardsUnavailableException failure) {
                if (!failure.node.isEmpty()) {
                    failover.recordFailure(failure);
                } else if (allowPartial) {
                    skippedShards.addAll(failure.shards);
                } else {
                    throw failure;
                }
            }
        }
    }

    public Route route() {
        return failover.route();
    }

    public boolean isStale() {
        return consistency.isStale();
    }

    /** The shards that a partial read has given up on. */
    public SortedSet<Integer> missingShards() {
        return skippedShards;
    }

    /** Assigns a replica to every shard that a partial read has not skipped. */
    public List<NodeAssignment> assignReplicas() {
        return assignReplicas(route().shards().stream()
                .filter(shard -> !skippedShards.contains(shard))
                .toList());
    }

    /**
     * Assigns a replica to each shard, after any read barriers. Replicas that were serving at the last poll are
     * preferred, and among those the node with the fewest shards so far.
     */
    public List<NodeAssignment> assignReplicas(List<Integer> shards) {
        runReadBarriers(shards);
        Route route = route();
        Map<NodeLink, List<ShardAt>> byNode = new LinkedHashMap<>();
        for (int shard : shards) {
            List<NodeLink> nodes = new ArrayList<>(route.readReplicas(shard));
            Collections.rotate(nodes, rotation);
            Optional<NodeLink> chosen = failover.untried(shard, nodes)
                    .min(Comparator.comparing((NodeLink node) -> !isServing(node, shard))
                            .thenComparing(
                                    node -> byNode.getOrDefault(node, List.of()).size()));
            if (chosen.isEmpty()) {
                nextRound(shards.stream()
                        .filter(other -> other == shard
                                || failover.untried(other, route.readReplicas(other))
                                        .findAny()
                                        .isEmpty())
                        .toList());
                return assignReplicas(shards);
            }
            byNode.computeIfAbsent(chosen.get(), unused -> new ArrayList<>()).add(requiredPosition(shard));
        }
        return byNode.entrySet().stream()
                .map(entry -> assign(entry.getKey(), entry.getValue()))
                .toList();
    }

    /** Calls fail fast on a stalled node only if each of its shards has another replica. */
    private NodeAssignment assign(NodeLink node, List<ShardAt> shards) {
        boolean failFast = shards.stream().allMatch(shard -> route().isReplicated(shard.getShard()));
        return new NodeAssignment(node, node.channel(failFast), shards);
    }

    private void nextRound(List<Integer> shards) {
        String id = route().collection().getId();
        failover.nextRound(shards);
        if (!route().collection().getId().equals(id)) {
            throw new CollectionReplacedException();
        }
    }

    private boolean isServing(NodeLink node, int shard) {
        return node.health() == NodeLink.Health.RESPONSIVE
                && node.lastReport(route().collection().getId(), shard).getServing();
    }

    /** A strong read needs a barrier on every shard. A default read needs one only to initialize a watermark. */
    private void runReadBarriers(List<Integer> shards) {
        List<Integer> needBarrier = shards.stream()
                .filter(shard -> switch (consistency.level()) {
                    case CONSISTENCY_STALE -> false;
                    case CONSISTENCY_STRONG -> !barrierPassed.contains(shard);
                    case CONSISTENCY_UNSPECIFIED, UNRECOGNIZED ->
                        !route().watermarks.isInitialized(shard);
                })
                .toList();
        if (!needBarrier.isEmpty()) {
            WriteDispatcher.readBarrier(router, route(), needBarrier);
            barrierPassed.addAll(needBarrier);
        }
    }

    /** The position that a replica must have applied: the token's, and unless the read is stale, the watermark. */
    public ShardAt requiredPosition(int shard) {
        return ShardAt.newBuilder()
                .setShard(shard)
                .setStale(isStale())
                .setPosition(Math.max(
                        consistency.tokenPosition(route().collection().getId(), shard),
                        isStale() ? 0 : route().watermarks.position(shard)))
                .build();
    }

    /** Records the position that a replica was read at, which keeps later reads monotonic. */
    public void advanceWatermark(int shard, long position) {
        route().watermarks.advance(shard, position);
    }
}
