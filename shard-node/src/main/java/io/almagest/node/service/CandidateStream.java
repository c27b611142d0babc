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
 * Keeps a node's k nearest, and reports them as the search goes so that the other nodes can prune with them. Reports
 * thin out as time passes: the radius shrinks most at the start, and a message costs as much as many distances.
 */
final class CandidateStream implements HitCollector {
    private static final long FIRST_REPORT_NANOS = 2_000_000;

    /** Where distances are dear enough for a first round, news is worth a message much sooner. */
    private static final long DEAR_REPORT_NANOS = 10_000;

    private static final long LONGEST_GAP_NANOS = 20_000_000;

    /** A node that is slower than this to report is not worth waiting for. */
    private static final Duration FIRST_ROUND_WAIT = Duration.ofMillis(25);

    private final TopKCollector nearest;
    private final SearchInbox inbox;
    private final HitSender out;
    private final SearchScheduler.Turn turn;
    private final List<Neighbour> unreported = new ArrayList<>();
    private int firstRound;
    private long gap = FIRST_REPORT_NANOS;
    private long nextReport = System.nanoTime() + FIRST_REPORT_NANOS;

    /** @param firstRound how many candidates to report before waiting for a radius, or 0 not to wait */
    CandidateStream(
            TopKCollector nearest, int firstRound, SearchInbox inbox, HitSender out, SearchScheduler.Turn turn) {
        this.turn = turn;
        this.nearest = nearest;
        this.firstRound = firstRound;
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

    /** Not while another node's radius is the shorter, since its id is not known here. */
    @Override
    public byte @Nullable [] lastId() {
        return nearest.radius() <= inbox.sharedRadius() ? nearest.lastId() : null;
    }

    @Override
    public void collect(String id, double distance) {
        if (nearest.offer(id, distance)) {
            unreported.add(new Neighbour(id, distance));
        }
        if (firstRound > 0 && --firstRound == 0) {
            handOver();
            out.send(SearchResponse.newBuilder().setEndsFirstRound(true));
            turn.release();
            inbox.awaitRadius(FIRST_ROUND_WAIT);
            gap = DEAR_REPORT_NANOS;
            nextReport = System.nanoTime();
        }
    }

    @Override
    public void checkpoint() {
        turn.checkpoint();
        if (firstRound == 0 && !unreported.isEmpty() && System.nanoTime() - nextReport >= 0) {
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
                out.add(WireResults.hit(candidate).build());
            }
        }
        unreported.clear();
    }
}
