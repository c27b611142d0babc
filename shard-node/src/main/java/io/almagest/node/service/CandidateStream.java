package io.almagest.node.service;

import io.almagest.cluster.server.Threads;
import io.almagest.cluster.wire.Chunker;
import io.almagest.cluster.wire.Queries;
import io.almagest.index.search.HitCollector;
import io.almagest.index.search.NearestHits;
import io.almagest.index.search.Neighbour;
import io.almagest.v1.Hit;
import java.util.ArrayList;
import java.util.List;
import java.util.function.DoubleSupplier;

/**
 * Keeps a node's k nearest, and reports them as the search goes so that the other nodes can prune with them. Reports
 * thin out as time passes: the radius shrinks most at the start, and a message costs as much as many distances.
 */
final class CandidateStream implements HitCollector {
    private static final long FIRST_REPORT_NANOS = 250_000;
    private static final long LONGEST_GAP_NANOS = 20_000_000;

    private final NearestHits nearest;
    private final DoubleSupplier sharedRadius;
    private final Chunker<Hit> out;
    private final List<Neighbour> unreported = new ArrayList<>();
    private long gap = FIRST_REPORT_NANOS;
    private long nextReport = System.nanoTime() + FIRST_REPORT_NANOS;

    CandidateStream(int k, DoubleSupplier sharedRadius, Chunker<Hit> out) {
        this.nearest = new NearestHits(k);
        this.sharedRadius = sharedRadius;
        this.out = out;
    }

    @Override
    public double radius() {
        return Math.min(nearest.radius(), sharedRadius.getAsDouble());
    }

    @Override
    public void collect(String id, double distance) {
        if (nearest.offer(id, distance)) {
            unreported.add(new Neighbour(id, distance));
        }
    }

    @Override
    public void checkpoint() {
        Threads.checkCancelled();
        if (!unreported.isEmpty() && System.nanoTime() - nextReport >= 0) {
            handOver();
            out.flush();
            gap = Math.min(2 * gap, LONGEST_GAP_NANOS);
            nextReport = System.nanoTime() + gap;
        }
    }

    /** Passes on the unreported candidates that are still within the radius. */
    void handOver() {
        double radius = radius();
        for (Neighbour candidate : unreported) {
            if (candidate.distance() <= radius) {
                Hit hit = Queries.toWire(candidate).build();
                out.add(hit, hit.getSerializedSize());
            }
        }
        unreported.clear();
    }
}
