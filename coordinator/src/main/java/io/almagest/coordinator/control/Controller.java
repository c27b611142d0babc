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

/** The upkeep that one elected coordinator does unasked: placing replicas, renewing pivots, and sweeping up after crashes. */
public final class Controller implements AutoCloseable {

    private static final Duration ROUND = Duration.ofSeconds(1);

    /** Far longer than it takes to write a blob and point to it. */
    private static final Duration SWEEP = Duration.ofHours(1);

    private final ControllerElection election;
    private final Router router;
    private final Reindexer reindexer;
    private final Blobs blobs;
    private final Resources duties = new Resources();
    private Set<String> unusedAtLastSweep = Set.of();

    public Controller(ControllerElection election, Router router, Mover mover, Reindexer reindexer, Blobs blobs) {
        this.election = election;
        this.router = router;
        this.reindexer = reindexer;
        this.blobs = blobs;
        every(ROUND.dividedBy(2), "placement", mover::round);
        every(ROUND, "pivots", this::renewPivots);
        every(SWEEP, "sweep", this::sweepBlobs);
    }

    private void every(Duration period, String name, Runnable duty) {
        duties.add(Threads.repeat(name, period, () -> {
            if (election.isController()) {
                duty.run();
            }
        }));
    }

    private void renewPivots() {
        ClusterState state = router.state();
        ReplicaReports census = router.census(false);
        for (CollectionRecord collection : state.collections().values()) {
            if (census.missingShards(collection).isEmpty()
                    && PivotPolicy.isOutgrown(collection, census.objects(collection))) {
                Threads.attempt("pivots", () -> reindexer.renewIfOutgrown(collection.getName()));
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
        duties.close();
    }
}
