package io.almagest.coordinator.control;

import io.almagest.cluster.catalog.Blobs;
import io.almagest.cluster.catalog.ClusterState;
import io.almagest.cluster.catalog.ControllerElection;
import io.almagest.cluster.server.Resources;
import io.almagest.cluster.server.Threads;
import io.almagest.coordinator.routing.ReplicaReports;
import io.almagest.coordinator.routing.Router;
import io.almagest.stored.v1.CollectionRecord;
import java.time.Duration;
import java.util.HashSet;
import java.util.Set;

/**
 * The background tasks of the one elected coordinator: placing replicas, renewing pivots, and deleting the blobs that
 * crashes orphan.
 */
public final class Controller implements AutoCloseable {

    private static final Duration ROUND_INTERVAL = Duration.ofSeconds(1);

    /** Far longer than it takes to write a blob and reference it, so that a sweep never deletes a new one. */
    private static final Duration SWEEP_INTERVAL = Duration.ofHours(1);

    private final ControllerElection election;
    private final Router router;
    private final Reindexer reindexer;
    private final Blobs blobs;
    private final Resources tasks = new Resources();
    private Set<String> unusedAtLastSweep = Set.of();

    public Controller(
            ControllerElection election, Router router, PlanExecutor executor, Reindexer reindexer, Blobs blobs) {
        this.election = election;
        this.router = router;
        this.reindexer = reindexer;
        this.blobs = blobs;
        scheduleWhileElected(ROUND_INTERVAL.dividedBy(2), "placement", executor::runRound);
        scheduleWhileElected(ROUND_INTERVAL, "pivots", this::renewPivots);
        scheduleWhileElected(SWEEP_INTERVAL, "sweep", this::sweepBlobs);
    }

    private void scheduleWhileElected(Duration period, String name, Runnable task) {
        tasks.add(Threads.repeat(name, period, () -> {
            if (election.isController()) {
                task.run();
            }
        }));
    }

    /** Pivots that were chosen in the middle of a bulk load would be outgrown before they were used. */
    private void renewPivots() {
        ClusterState state = router.cachedState();
        ReplicaReports reports = router.collectReports(false);
        for (CollectionRecord collection : state.collections().values()) {
            if (reports.missingShards(collection).isEmpty()
                    && !reports.isBulkLoading(collection)
                    && PivotPolicy.isOutgrown(collection, reports.objects(collection))) {
                Threads.attempt("pivots", () -> reindexer.renewIfOutgrown(collection.getName()));
            }
        }
    }

    /** Deletes the blobs that were unreferenced at two sweeps in a row. */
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
        tasks.close();
    }
}
