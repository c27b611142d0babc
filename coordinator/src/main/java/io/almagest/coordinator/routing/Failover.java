package io.almagest.coordinator.routing;

import com.google.common.base.Stopwatch;
import io.almagest.cluster.server.Threads;
import java.time.Duration;
import java.util.Collection;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.stream.Stream;

/**
 * The attempts of one request. It tries each replica of a shard in turn. When all have failed it goes round again, for
 * as long as enough of them are up to elect a leader. For one thread.
 */
final class Failover {
    /** Enough for a few elections, and not for a restart. */
    private static final Duration PATIENCE = Duration.ofSeconds(10);

    /** Enough for a lone replica to elect itself again after a pause. */
    private static final Duration LONE_PATIENCE = Duration.ofSeconds(3);

    private static final Duration PAUSE = Duration.ofMillis(50);

    private record Attempt(int shard, String node) {}

    private final Router router;
    private final Set<Attempt> failed = new HashSet<>();
    private final Set<String> silent = new HashSet<>();
    private final Stopwatch sinceFirstFailure = Stopwatch.createUnstarted();
    private String reason = MissingShards.NODE_DOWN;
    private Route route;

    Failover(Router router, Route route) {
        this.router = router;
        this.route = route;
    }

    Route route() {
        return route;
    }

    /** Those of a shard's nodes that have not failed in this round. */
    Stream<NodeLink> untried(int shard, List<NodeLink> nodes) {
        return nodes.stream()
                .filter(node -> !silent.contains(node.id()) && !failed.contains(new Attempt(shard, node.id())));
    }

    void note(MissingShards failure) {
        failure.shards.forEach(shard -> failed.add(new Attempt(shard, failure.node)));
        if (!failure.answered) {
            silent.add(failure.node);
        }
        reason = failure.answered || reason.equals(MissingShards.NODE_DOWN) ? failure.reason : reason;
    }

    /** Begins another round for shards whose nodes have all been tried, or throws {@link MissingShards} for the hopeless. */
    void startOver(Collection<Integer> shards) {
        if (!sinceFirstFailure.isRunning()) {
            sinceFirstFailure.start();
        }
        Duration waited = sinceFirstFailure.elapsed();
        Route tried = route;
        route = router.recentRoute(tried.collection().getName());
        if (route.leadsWhere(tried) || waited.compareTo(PATIENCE) > 0) {
            List<Integer> hopeless = shards.stream()
                    .filter(shard -> waited.compareTo(tried.isReplicated(shard) ? PATIENCE : LONE_PATIENCE) > 0
                            || !tried.hasQuorum(shard, node -> !silent.contains(node.id())))
                    .toList();
            if (!hopeless.isEmpty()) {
                throw tried.missing(hopeless, reason);
            }
            Threads.sleep(PAUSE);
        }
        failed.clear();
        silent.clear();
    }
}
