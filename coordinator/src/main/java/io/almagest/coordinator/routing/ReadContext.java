package io.almagest.coordinator.routing;

import io.almagest.node.v1.ShardAt;
import io.almagest.v1.Consistency;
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
 * applied, and fails over to other replicas. For one thread at a time.
 */
public final class ReadContext {
    /** A node, and the shards that it is to read. */
    public static final class NodeAssignment {
        private final NodeLink node;
        private final NodeChannels channels;
        private final List<ShardAt> shards;

        private NodeAssignment(NodeLink node, boolean failFast, List<ShardAt> shards) {
            this.node = node;
            this.channels = node.channels(failFast);
            this.shards = shards;
        }

        public NodeLink node() {
            return node;
        }

        public Channel channel() {
            return channels.forCalls();
        }

        /** The stream of the event loop that this is called on. */
        public SearchStream searchStream() {
            return channels.searchStream();
        }

        public List<ShardAt> shards() {
            return shards;
        }

        public List<Integer> shardNumbers() {
            return shards.stream().map(ShardAt::getShard).toList();
        }
    }

    /** The collection was split during a read, which must then start again, on the new shards. */
    private static final class ShardsSplitException extends RuntimeException {}

    private final Router router;
    private final ReadConsistency consistency;
    private final boolean allowPartial;
    private final Failover failover;
    private final int rotation;
    private final SortedSet<Integer> skippedShards = new TreeSet<>();

    /** The shards that have passed a read barrier since this read began. */
    private final Set<Integer> barrierPassed = new HashSet<>();

    /** @param rotation differs between reads, which spreads them over the replicas round-robin */
    ReadContext(Router router, Route route, ReadConsistency consistency, boolean allowPartial, int rotation) {
        this.allowPartial = allowPartial;
        this.router = router;
        this.consistency = consistency;
        this.failover = new Failover(router, route, !allowPartial);
        this.rotation = rotation;
    }

    /** Runs the read, restarting it after each failed replica or split until it succeeds or {@link Failover} gives up. */
    public <T> T run(Function<ReadContext, T> read) {
        while (true) {
            try {
                return read.apply(this);
            } catch (ShardsUnavailableException failure) {
                recoverFrom(failure);
            } catch (ShardsSplitException split) {
                skippedShards.clear();
            }
        }
    }

    /** Has the next assignment avoid what failed. Throws the failure if it is final, and the read is not partial. */
    public void recoverFrom(ShardsUnavailableException failure) {
        if (!failure.node.isEmpty()) {
            failover.recordFailure(failure);
        } else if (allowPartial) {
            skippedShards.addAll(failure.shards);
        } else {
            throw failure;
        }
    }

    /** For a long read that has made progress. The shards that it has skipped stay so. */
    public void forgetFailures() {
        failover.reset();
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
        return assignReplicas(unskippedShards());
    }

    /** Assigns a replica to each shard, after any read barriers. While a shard has none to try, it backs off. */
    public List<NodeAssignment> assignReplicas(List<Integer> shards) {
        while (true) {
            runReadBarriers(shards);
            Optional<List<NodeAssignment>> assignments = chooseReplicas(shards);
            if (assignments.isPresent()) {
                return assignments.get();
            }
            nextRound(shards.stream()
                    .filter(shard -> untriedReplicas(shard).isEmpty())
                    .toList());
        }
    }

    /** As {@link #assignReplicas()}, if that needs no barrier and no backoff. Never blocks. */
    public Optional<List<NodeAssignment>> assignReplicasNow() {
        List<Integer> shards = unskippedShards();
        for (int shard : shards) {
            if (needsBarrier(shard)) {
                return Optional.empty();
            }
        }
        return chooseReplicas(shards);
    }

    private List<Integer> unskippedShards() {
        List<Integer> shards = route().shards();
        return skippedShards.isEmpty()
                ? shards
                : shards.stream()
                        .filter(shard -> !skippedShards.contains(shard))
                        .toList();
    }

    private List<NodeLink> untriedReplicas(int shard) {
        return failover.untried(shard, route().readReplicas(shard));
    }

    /** Empty if some shard has no replica to try. */
    private Optional<List<NodeAssignment>> chooseReplicas(List<Integer> shards) {
        Map<NodeLink, List<ShardAt>> byNode = new LinkedHashMap<>();
        for (int shard : shards) {
            List<NodeLink> nodes = untriedReplicas(shard);
            if (nodes.isEmpty()) {
                return Optional.empty();
            }
            NodeLink node = nodes.size() == 1 ? nodes.get(0) : best(shard, nodes, byNode);
            byNode.computeIfAbsent(node, unused -> new ArrayList<>()).add(requiredPosition(shard));
        }
        List<NodeAssignment> assignments = new ArrayList<>(byNode.size());
        byNode.forEach(
                (node, assigned) -> assignments.add(new NodeAssignment(node, allReplicated(assigned), assigned)));
        return Optional.of(assignments);
    }

    /** Prefers replicas that were serving at the last poll, and among those the node with the fewest shards so far. */
    private NodeLink best(int shard, List<NodeLink> replicas, Map<NodeLink, List<ShardAt>> byNode) {
        List<NodeLink> nodes = new ArrayList<>(replicas);
        Collections.rotate(nodes, rotation);
        return Collections.min(
                nodes,
                Comparator.comparing((NodeLink node) -> !isServing(node, shard))
                        .thenComparingInt(
                                node -> byNode.getOrDefault(node, List.of()).size()));
    }

    /** Calls fail fast on a stalled node only if each of its shards has another replica. */
    private boolean allReplicated(List<ShardAt> shards) {
        for (ShardAt shard : shards) {
            if (!route().isReplicated(shard.getShard())) {
                return false;
            }
        }
        return true;
    }

    private void nextRound(List<Integer> shards) {
        Route before = route();
        failover.nextRound(shards);
        restartIfChanged(before);
    }

    /** Reads the catalog again, for a request that shows a split which the route lacks. Restarts the read if it has been split. */
    public void refreshRoute() {
        Route before = route();
        failover.refreshRoute();
        restartIfChanged(before);
    }

    private void restartIfChanged(Route before) {
        if (!route().collection().getId().equals(before.collection().getId())) {
            throw new CollectionReplacedException();
        }
        if (route().splitEpoch() != before.splitEpoch()) {
            throw new ShardsSplitException();
        }
    }

    /** Whether the token names a shard that the route lacks. A barrier then raises the watermark past the split, so that replicas refuse the old split epoch. */
    private boolean isTokenAhead() {
        return consistency.namesShardFrom(route().collection().getId(), route().shardCount());
    }

    private boolean isServing(NodeLink node, int shard) {
        return node.health() == NodeLink.Health.RESPONSIVE
                && node.lastReport(route().collection().getId(), shard).getServing();
    }

    /** A strong read needs a barrier on every shard. A default read needs one only to initialize a watermark. */
    private boolean needsBarrier(int shard) {
        return switch (isTokenAhead() ? Consistency.CONSISTENCY_STRONG : consistency.level()) {
            case CONSISTENCY_STALE -> false;
            case CONSISTENCY_STRONG -> !barrierPassed.contains(shard);
            case CONSISTENCY_UNSPECIFIED, UNRECOGNIZED -> !route().watermarks.isInitialized(shard);
        };
    }

    private void runReadBarriers(List<Integer> shards) {
        List<Integer> needBarrier = shards.stream().filter(this::needsBarrier).toList();
        if (!needBarrier.isEmpty()) {
            WriteDispatcher.readBarrier(new Failover(router, route(), !allowPartial), needBarrier);
            barrierPassed.addAll(needBarrier);
        }
    }

    /** The position that a replica must have applied: the token's, and unless the read is stale, the watermark. */
    public ShardAt requiredPosition(int shard) {
        return ShardAt.newBuilder()
                .setShard(shard)
                .setStale(isStale())
                .setSplitEpoch(route().splitEpoch())
                .setPosition(Math.max(
                        consistency.tokenPosition(route().collection().getId(), shard),
                        isStale() && !isTokenAhead() ? 0 : route().watermarks.position(shard)))
                .build();
    }

    /** Records the position that a replica was read at, which keeps later reads monotonic. */
    public void advanceWatermark(int shard, long position) {
        route().watermarks.advance(shard, position);
    }
}
