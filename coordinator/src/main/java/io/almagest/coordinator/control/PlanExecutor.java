package io.almagest.coordinator.control;

import com.google.common.base.Stopwatch;
import io.almagest.cluster.catalog.Catalog;
import io.almagest.cluster.catalog.ClusterState;
import io.almagest.cluster.server.Threads;
import io.almagest.coordinator.routing.ReplicaReports;
import io.almagest.coordinator.routing.Router;
import io.almagest.node.v1.HandOverRequest;
import io.almagest.node.v1.HandOverResponse;
import io.almagest.node.v1.ShardServiceGrpc;
import io.almagest.node.v1.WriteRequest;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.Future;
import java.util.stream.Stream;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * The controller's reconciliation loop: each round collects the nodes' reports, and executes {@link
 * ConsistencyCheckPlan}, {@link ReplicaPlan}, {@link SplitPlan} and {@link LeaderPlan}. For one thread.
 */
public final class PlanExecutor {
    private static final Logger LOG = LoggerFactory.getLogger(PlanExecutor.class);

    /** After a longer gap between rounds, the controller cannot tell whether a replica stayed down throughout. */
    private static final Duration MAX_OBSERVATION_GAP = Duration.ofSeconds(10);

    private final Router router;
    private final Catalog catalog;
    private final AbsenceTracker absences;
    private final Stopwatch clock = Stopwatch.createStarted();
    private Duration lastRound = Duration.ZERO;

    /** At most one for each shard. Checksumming a large shard takes many rounds. */
    private final Map<ReplicaReports.Key, Future<?>> commandsInFlight = new HashMap<>();

    /** A replica that stays down for the grace period is replaced. */
    public PlanExecutor(Router router, Catalog catalog, Duration grace) {
        this.router = router;
        this.catalog = catalog;
        this.absences = new AbsenceTracker(grace);
    }

    void runRound() {
        ClusterState state = router.cachedState();
        ReplicaReports reports = router.collectReports(false);
        if (clock.elapsed().minus(lastRound).compareTo(MAX_OBSERVATION_GAP) > 0) {
            absences.reset();
        }
        lastRound = clock.elapsed();
        absences.observe(state, reports, lastRound);
        Stream.concat(ConsistencyCheckPlan.of(state, reports).stream(), SplitPlan.commands(state, reports).stream())
                .filter(step -> !commandsInFlight.containsKey(step.shard()))
                .forEach(this::send);
        // Remove finished commands only after planning: this round's reports may predate a command that has just been
        // applied.
        commandsInFlight.values().removeIf(Future::isDone);

        List<ReplicaPlan.Step> steps = ReplicaPlan.of(state, reports, absences);
        steps.forEach(this::applyPlacement);
        Optional<SplitPlan.Step> split = SplitPlan.of(state, reports);
        split.ifPresent(this::beginSplit);
        if (steps.isEmpty() && split.isEmpty()) {
            LeaderPlan.of(state, reports).stream()
                    .flatMap(transfer -> transferLeadership(transfer).stream())
                    .toList()
                    .forEach(reply -> Threads.attempt("hand-over", () -> Threads.await(reply)));
        } else {
            router.freshState();
        }
    }

    private void applyPlacement(ReplicaPlan.Step step) {
        if (catalog.compareAndSetPlacement(step.collection(), step.shard(), step.next())
                && !step.logMessage().isEmpty()) {
            LOG.info("Shard {} of '{}' {}", step.shard(), step.collection().getName(), step.logMessage());
        }
    }

    private void beginSplit(SplitPlan.Step step) {
        int before = step.seen().getShardsCount();
        int after = catalog.update(step.seen(), step::applyTo).getShardsCount();
        if (after > before) {
            LOG.info("'{}' is being split from {} into {} shards", step.seen().getName(), before, after);
        }
    }

    private void send(LeaderCommand step) {
        router.link(step.leader())
                .ifPresent(node -> commandsInFlight.put(
                        step.shard(),
                        ShardServiceGrpc.newFutureStub(node.channel(true))
                                .write(WriteRequest.newBuilder()
                                        .setCollectionId(step.shard().collectionId())
                                        .setShard(step.shard().shard())
                                        .setCommand(step.command())
                                        .build())));
    }

    private Optional<Future<HandOverResponse>> transferLeadership(LeaderPlan.Transfer transfer) {
        return router.link(transfer.from())
                .map(node -> ShardServiceGrpc.newFutureStub(node.channel(true))
                        .handOver(HandOverRequest.newBuilder()
                                .setCollectionId(transfer.collectionId())
                                .setShard(transfer.shard())
                                .setSuccessor(transfer.to())
                                .build()));
    }
}
