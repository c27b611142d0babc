package io.almagest.coordinator.control;

import io.almagest.cluster.catalog.Blobs;
import io.almagest.cluster.catalog.ClusterState;
import io.almagest.cluster.catalog.ControllerElection;
import io.almagest.cluster.server.Threads;
import io.almagest.coordinator.routing.Census;
import io.almagest.coordinator.routing.Router;
import io.almagest.stored.v1.CollectionRecord;
import io.grpc.StatusRuntimeException;
import java.time.Duration;
import java.util.HashSet;
import java.util.Set;
import java.util.concurrent.CancellationException;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The upkeep that one elected coordinator does unasked: renewing pivots, and sweeping up after crashes. */
public final class Controller implements AutoCloseable {
    private static final Logger LOG = LoggerFactory.getLogger(Controller.class);
    private static final Duration ROUND = Duration.ofSeconds(1);

    /** Far longer than it takes to write a blob and point to it. */
    private static final Duration SWEEP = Duration.ofHours(1);

    private final ControllerElection election;
    private final Router router;
    private final Reindexer reindexer;
    private final Blobs blobs;
    private final ScheduledExecutorService thread =
            Executors.newSingleThreadScheduledExecutor(Threads.named("controller"));
    private Set<String> unusedAtLastSweep = Set.of();

    public Controller(ControllerElection election, Router router, Reindexer reindexer, Blobs blobs) {
        this.election = election;
        this.router = router;
        this.reindexer = reindexer;
        this.blobs = blobs;
        every(ROUND, this::renewPivots);
        every(SWEEP, this::sweepBlobs);
    }

    private void every(Duration period, Runnable duty) {
        var unused = thread.scheduleWithFixedDelay(
                () -> attempt(duty), period.toMillis(), period.toMillis(), TimeUnit.MILLISECONDS);
    }

    private void attempt(Runnable duty) {
        try {
            if (election.isController()) {
                duty.run();
            }
        } catch (StatusRuntimeException | CancellationException e) {
            LOG.debug("Upkeep is put off until the next round", e);
        } catch (RuntimeException e) {
            LOG.error("Upkeep failed", e);
        }
    }

    private void renewPivots() {
        ClusterState state = router.state();
        Census census = Census.ofCluster(router, state);
        for (CollectionRecord collection : state.collections().values()) {
            if (census.missingShards(collection).isEmpty()
                    && PivotPolicy.isOutgrown(collection, census.objects(collection))) {
                attempt(() -> reindexer.renewIfOutgrown(collection.getName()));
            }
        }
    }

    /** Deletes the blobs that nothing pointed to at two sweeps in a row. */
    private void sweepBlobs() {
        Set<String> unused = new HashSet<>(blobs.list());
        for (CollectionRecord collection : router.freshState().collections().values()) {
            unused.remove(collection.getSpaceBlob());
            unused.remove(collection.getPivots().getBlob());
        }
        unused.stream().filter(unusedAtLastSweep::contains).forEach(blobs::delete);
        unusedAtLastSweep = unused;
    }

    @Override
    public void close() {
        Threads.stop(thread);
    }
}
