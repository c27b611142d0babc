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

/** One read of a collection: which replica answers for each shard, and how recent it must be. For one thread. */
public final class ReadContext {
    /** A node, and the shards to ask it for. */
    public record Leg(NodeLink node, Channel channel, List<ShardAt> shards) {
        public List<Integer> numbers() {
            return shards.stream().map(ShardAt::getShard).toList();
        }
    }

    private final Router router;
    private final ReadConsistency freshness;
    private final Failover failover;
    private final int turn;
    private final SortedSet<Integer> abandoned = new TreeSet<>();

    /** The shards whose leaders have confirmed their position since the read began. */
    private final Set<Integer> confirmed = new HashSet<>();

    /** Successive turns favour different replicas. */
    ReadContext(Router router, Route route, ReadConsistency freshness, int turn) {
        this.router = router;
        this.freshness = freshness;
        this.failover = new Failover(router, route);
        this.turn = turn;
    }

    /** Runs the read again, from its start, for as long as a failed replica has another to stand in for it. */
    <T> T run(boolean allowPartial, Function<ReadContext, T> read) {
        while (true) {
            try {
                return read.apply(this);
            } catch (MissingShards missing) {
                if (!missing.node.isEmpty()) {
                    failover.note(missing);
                } else if (allowPartial) {
                    abandoned.addAll(missing.shards);
                } else {
                    throw missing;
                }
            }
        }
    }

    public Route route() {
        return failover.route();
    }

    public boolean isStale() {
        return freshness.isStale();
    }

    /** The shards that a partial read has given up on. */
    public SortedSet<Integer> missingShards() {
        return abandoned;
    }

    /** Legs that cover every shard that has not been given up on. */
    public List<Leg> legs() {
        return legs(route().shards().stream()
                .filter(shard -> !abandoned.contains(shard))
                .toList());
    }

    /** Spreads the shards evenly over their replicas, preferring those that were serving when last asked. */
    public List<Leg> legs(List<Integer> shards) {
        prepare(shards);
        Route route = route();
        Map<NodeLink, List<ShardAt>> byNode = new LinkedHashMap<>();
        for (int shard : shards) {
            List<NodeLink> nodes = new ArrayList<>(route.readers(shard));
            Collections.rotate(nodes, turn);
            Optional<NodeLink> best = failover.untried(shard, nodes)
                    .min(Comparator.comparing((NodeLink node) -> !isServing(node, shard))
                            .thenComparing(
                                    node -> byNode.getOrDefault(node, List.of()).size()));
            if (best.isEmpty()) {
                startOver(shards.stream()
                        .filter(other -> other == shard
                                || failover.untried(other, route.readers(other))
                                        .findAny()
                                        .isEmpty())
                        .toList());
                return legs(shards);
            }
            byNode.computeIfAbsent(best.get(), unused -> new ArrayList<>()).add(requirement(shard));
        }
        return byNode.entrySet().stream()
                .map(leg -> new Leg(
                        leg.getKey(),
                        leg.getKey()
                                .channel(leg.getValue().stream()
                                        .allMatch(shard -> route.isReplicated(shard.getShard()))),
                        leg.getValue()))
                .toList();
    }

    private void startOver(List<Integer> shards) {
        String id = route().collection().getId();
        failover.startOver(shards);
        if (!route().collection().getId().equals(id)) {
            throw new WriteDispatcher.Replaced();
        }
    }

    private boolean isServing(NodeLink node, int shard) {
        return node.condition() == NodeLink.Condition.ANSWERING
                && node.lastReport(route().collection().getId(), shard).getServing();
    }

    private void prepare(List<Integer> shards) {
        List<Integer> unknown = shards.stream()
                .filter(shard -> switch (freshness.level()) {
                    case CONSISTENCY_STALE -> false;
                    case CONSISTENCY_STRONG -> !confirmed.contains(shard);
                    default -> !route().progress.hasCommitted(shard);
                })
                .toList();
        if (!unknown.isEmpty()) {
            WriteDispatcher.barrier(router, route(), unknown);
            confirmed.addAll(unknown);
        }
    }

    public ShardAt requirement(int shard) {
        return ShardAt.newBuilder()
                .setShard(shard)
                .setStale(isStale())
                .setPosition(Math.max(
                        freshness.positionOf(route().collection().getId(), shard),
                        isStale() ? 0 : route().progress.position(shard)))
                .build();
    }

    /** Notes the position that a replica answered from. */
    public void saw(int shard, long position) {
        route().progress.reach(shard, position);
    }
}
