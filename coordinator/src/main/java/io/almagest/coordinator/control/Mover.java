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
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Carries out the plans for replicas, leaders and consistency checks, a round at a time. For one thread. */
public final class Mover {
    private static final Logger LOG = LoggerFactory.getLogger(Mover.class);

    /** A controller that has not looked for this long cannot say who was away meanwhile. */
    private static final Duration BLIND_SPELL = Duration.ofSeconds(10);

    private final Router router;
    private final Catalog catalog;
    private final Absences absences;
    private final Stopwatch clock = Stopwatch.createStarted();
    private Duration lastRound = Duration.ZERO;

    /** A checksum of a large shard takes many rounds. */
    private final Map<ReplicaReports.Key, Future<?>> checksUnderWay = new HashMap<>();

    /** A replica that stays away for the grace period is replaced. */
    public Mover(Router router, Catalog catalog, Duration grace) {
        this.router = router;
        this.catalog = catalog;
        this.absences = new Absences(grace);
    }

    void round() {
        ClusterState state = router.state();
        ReplicaReports census = router.census(false);
        if (clock.elapsed().minus(lastRound).compareTo(BLIND_SPELL) > 0) {
            absences.forget();
        }
        lastRound = clock.elapsed();
        absences.observe(state, census, lastRound);
        CheckPlan.of(state, census).stream()
                .filter(step -> !checksUnderWay.containsKey(step.shard()))
                .forEach(this::send);
        // Afterwards, since this round's reports may predate a command that has only just been applied.
        checksUnderWay.values().removeIf(Future::isDone);

        List<ReplicaPlan.Step> steps = ReplicaPlan.of(state, census, absences);
        steps.forEach(this::take);
        if (steps.isEmpty()) {
            LeaderPlan.of(state, census).stream()
                    .flatMap(handOver -> ask(handOver).stream())
                    .toList()
                    .forEach(reply -> Threads.attempt("hand-over", () -> Threads.await(reply)));
        } else {
            router.freshState();
        }
    }

    private void take(ReplicaPlan.Step step) {
        if (catalog.place(step.collection(), step.shard(), step.next())
                && !step.news().isEmpty()) {
            LOG.info("Shard {} of '{}' {}", step.shard(), step.collection().getName(), step.news());
        }
    }

    private void send(CheckPlan.Step step) {
        router.link(step.leader())
                .ifPresent(node -> checksUnderWay.put(
                        step.shard(),
                        ShardServiceGrpc.newFutureStub(node.channel(true))
                                .write(WriteRequest.newBuilder()
                                        .setCollectionId(step.shard().collectionId())
                                        .setShard(step.shard().shard())
                                        .setCommand(step.command())
                                        .build())));
    }

    private Optional<Future<HandOverResponse>> ask(LeaderPlan.HandOver handOver) {
        return router.link(handOver.from())
                .map(node -> ShardServiceGrpc.newFutureStub(node.channel(true))
                        .handOver(HandOverRequest.newBuilder()
                                .setCollectionId(handOver.collectionId())
                                .setShard(handOver.shard())
                                .setSuccessor(handOver.to())
                                .build()));
    }
}
