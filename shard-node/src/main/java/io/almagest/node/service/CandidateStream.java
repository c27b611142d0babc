package io.almagest.node.service;

import io.almagest.index.search.HitCollector;
import io.almagest.index.search.Neighbour;
import io.almagest.index.search.TopKCollector;
import io.almagest.model.search.WireResults;
import io.almagest.node.v1.SearchResponse;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Collects a node's k nearest, and reports them as the search goes so that the other nodes can prune with them. The
 * interval between reports doubles: the radius shrinks most at the start, and a message costs as much as many
 * distances.
 */
final class CandidateStream implements HitCollector {
    private static final long FIRST_REPORT_NANOS = 2_000_000;

    /**
     * The first interval after a first round, which only expensive distances have: a report then pays off much sooner.
     */
    private static final long EXPENSIVE_REPORT_NANOS = 10_000;

    private static final long MAX_INTERVAL_NANOS = 20_000_000;

    /** The longest wait for a shared radius. A node that takes longer to report is not worth waiting for. */
    private static final Duration FIRST_ROUND_WAIT = Duration.ofMillis(25);

    private final TopKCollector nearest;
    private final SearchInbox inbox;
    private final HitSender out;
    private final SearchScheduler.Permit permit;
    private final List<Neighbour> unreported = new ArrayList<>();
    private int firstRoundLeft;
    private long intervalNanos = FIRST_REPORT_NANOS;
    private long nextReport = System.nanoTime() + FIRST_REPORT_NANOS;

    /** @param firstRoundLeft how many candidates to report before waiting for a radius, or 0 not to wait */
    CandidateStream(
            TopKCollector nearest,
            int firstRoundLeft,
            SearchInbox inbox,
            HitSender out,
            SearchScheduler.Permit permit) {
        this.permit = permit;
        this.nearest = nearest;
        this.firstRoundLeft = firstRoundLeft;
        this.inbox = inbox;
        this.out = out;
    }

    @Override
    public double radius() {
        return Math.min(nearest.radius(), inbox.sharedRadius());
    }

    @Override
    public int k() {
        return nearest.k();
    }

    /** Null while the shared radius is the shorter, since the id of the object at that distance is not known here. */
    @Override
    public byte @Nullable [] lastId() {
        return nearest.radius() <= inbox.sharedRadius() ? nearest.lastId() : null;
    }

    @Override
    public void collect(String id, double distance) {
        if (nearest.offer(id, distance)) {
            unreported.add(new Neighbour(id, distance));
        }
        if (firstRoundLeft > 0 && --firstRoundLeft == 0) {
            drainCandidates();
            out.send(SearchResponse.newBuilder().setEndsFirstRound(true));
            permit.release();
            inbox.awaitRadius(FIRST_ROUND_WAIT);
            intervalNanos = EXPENSIVE_REPORT_NANOS;
            nextReport = System.nanoTime();
        }
    }

    @Override
    public void checkpoint() {
        permit.checkpoint();
        if (firstRoundLeft == 0 && !unreported.isEmpty() && System.nanoTime() - nextReport >= 0) {
            drainCandidates();
            out.flush();
            intervalNanos = Math.min(2 * intervalNanos, MAX_INTERVAL_NANOS);
            nextReport = System.nanoTime() + intervalNanos;
        }
    }

    /** Gives the sender the unreported candidates that are still within the radius. */
    void drainCandidates() {
        double radius = radius();
        for (Neighbour candidate : unreported) {
            if (candidate.distance() <= radius) {
                out.add(WireResults.hit(candidate).build());
            }
        }
        unreported.clear();
    }
}
