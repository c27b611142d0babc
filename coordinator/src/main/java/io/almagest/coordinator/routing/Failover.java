package io.almagest.coordinator.routing;

import com.google.common.base.Stopwatch;
import io.almagest.cluster.catalog.Splits;
import java.time.Duration;
import java.util.Collection;
import java.util.HashSet;
import java.util.List;
import java.util.Set;

/**
 * The retry state of one request. A round tries each replica of a shard once. When all have failed, it backs off and
 * starts another round, for as long as a quorum is reachable and the timeout has not passed. For one thread.
 */
final class Failover {
    /** Long enough for a few elections, but not for a node's restart. */
    private static final Duration REPLICATED_TIMEOUT = Duration.ofSeconds(10);

    /** Long enough for a shard's only replica to elect itself again after a process pause. */
    private static final Duration SINGLE_REPLICA_TIMEOUT = Duration.ofSeconds(3);

    /** Long enough for a split to found the children of a large shard. */
    private static final Duration SPLIT_TIMEOUT = Duration.ofMinutes(1);

    private static final Duration BACKOFF = Duration.ofMillis(50);

    private record Attempt(int shard, String node) {}

    private final Router router;
    private final boolean waitsForSplits;
    private final Set<Attempt> failedAttempts = new HashSet<>();
    private final Set<String> unreachableNodes = new HashSet<>();
    /** Starts when the first round has failed. */
    private final Stopwatch sinceFirstRound;

    private String reason = ShardsUnavailableException.NODE_DOWN;
    private Route route;

    /** @param waitsForSplits false for a partial read, which would rather do without a shard */
    Failover(Router router, Route route, boolean waitsForSplits) {
        this.router = router;
        this.waitsForSplits = waitsForSplits;
        this.route = route;
        this.sinceFirstRound = Stopwatch.createUnstarted(router.clock);
    }

    Route route() {
        return route;
    }

    /** The given nodes, less those that in this round were unreachable or refused this shard. */
    List<NodeLink> untried(int shard, List<NodeLink> nodes) {
        if (failedAttempts.isEmpty()) {
            return nodes;
        }
        return nodes.stream()
                .filter(node -> !unreachableNodes.contains(node.id())
                        && !failedAttempts.contains(new Attempt(shard, node.id())))
                .toList();
    }

    /**
     * Excludes a replica for this round. For the final error, a node's own reason is preferred to a network failure.
     */
    void recordFailure(ShardsUnavailableException failure) {
        failure.shards.forEach(shard -> failedAttempts.add(new Attempt(shard, failure.node)));
        if (!failure.nodeResponded) {
            unreachableNodes.add(failure.node);
        }
        reason = failure.nodeResponded || reason.equals(ShardsUnavailableException.NODE_DOWN) ? failure.reason : reason;
    }

    /**
     * Starts another round, on a refreshed route, for shards whose replicas have all failed. It backs off first, unless
     * the topology has changed. The start and the end of a split also restart the timeout.
     *
     * @throws ShardsUnavailableException for the shards that have timed out or have no reachable quorum
     */
    void nextRound(Collection<Integer> shards) {
        if (!sinceFirstRound.isRunning()) {
            sinceFirstRound.start();
        }
        Duration waited = sinceFirstRound.elapsed();
        Route previous = route;
        route = router.recentRoute(previous.collection().getName());
        if (route.splitEpoch() != previous.splitEpoch()
                || Splits.isUnderWay(route.collection()) != Splits.isUnderWay(previous.collection())) {
            reset();
            return;
        }
        if (route.hasSameTopology(previous) || waited.compareTo(REPLICATED_TIMEOUT) > 0) {
            List<Integer> givenUp = shards.stream()
                    .filter(shard -> waited.compareTo(timeout(previous, shard)) > 0
                            || !previous.hasQuorum(shard, node -> !unreachableNodes.contains(node.id())))
                    .toList();
            if (!givenUp.isEmpty()) {
                throw previous.unavailable(givenUp, reason);
            }
            router.clock.sleep(BACKOFF);
        }
        failedAttempts.clear();
        unreachableNodes.clear();
    }

    /** Reads the catalog again, with no backoff. */
    void refreshRoute() {
        route = router.recentRoute(route.collection().getName());
    }

    /** Lets every replica be tried again, with the whole timeout. */
    void reset() {
        sinceFirstRound.reset();
        failedAttempts.clear();
        unreachableNodes.clear();
    }

    private Duration timeout(Route route, int shard) {
        boolean splitting = Splits.parentOf(route.collection(), shard).isPresent()
                || Splits.hasFoundingChild(route.collection(), shard);
        if (splitting && waitsForSplits) {
            return SPLIT_TIMEOUT;
        }
        return route.isReplicated(shard) ? REPLICATED_TIMEOUT : SINGLE_REPLICA_TIMEOUT;
    }
}
