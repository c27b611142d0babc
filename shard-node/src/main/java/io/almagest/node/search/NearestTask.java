package io.almagest.node.search;

import io.almagest.index.search.HitCollector;
import io.almagest.index.search.Neighbour;
import io.almagest.index.search.TopKCollector;
import io.almagest.node.v1.QueryReport;
import io.almagest.node.v1.SearchStart;
import io.almagest.node.v1.SharedRadius;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * A kNN query. It keeps this node's k nearest, and reports them as it goes so that the other nodes can prune with them. Where
 * distances are expensive it runs in <em>rounds</em>: at its distance limit it waits until the coordinator has heard from every
 * node, and sends a radius with a new limit.
 */
final class NearestTask extends QueryTask implements HitCollector {
    private final TopKCollector nearest;
    private final boolean sharesRadius;

    // The network thread writes these two.
    private volatile double sharedRadius = Double.POSITIVE_INFINITY;
    private volatile long distanceLimit;

    private long distances;

    /** The limit of the last round whose end was reported. */
    private long reportedLimit;

    NearestTask(NodeSearch owner, int number, int maxUnreported, SearchStart start) {
        super(owner, number, maxUnreported + 4 * start.getK());
        this.nearest = new TopKCollector(start.getK(), start.getMaxDistance());
        this.sharesRadius = start.getSharesRadius();
        this.distanceLimit = start.getDistanceLimit() == 0 ? Long.MAX_VALUE : start.getDistanceLimit();
    }

    /** Safe for any thread. */
    void update(SharedRadius shared) {
        sharedRadius = shared.getRadius();
        if (shared.getDistanceLimit() != 0) {
            distanceLimit = shared.getDistanceLimit();
        }
    }

    /** Those of this node's nearest that may be among the final hits. */
    List<String> candidateIds() {
        double radius = radius();
        return nearest.hits().stream()
                .filter(hit -> hit.distance() <= radius)
                .map(Neighbour::id)
                .toList();
    }

    @Override
    public boolean isOpen(long distanceComputations) {
        distances = distanceComputations;
        return distances < distanceLimit && super.isOpen(distanceComputations);
    }

    @Override
    boolean hasEarlyReport() {
        return (sharesRadius && !unreported.isEmpty()) || hasEndedRound(distanceLimit);
    }

    private boolean hasEndedRound(long limit) {
        return distances >= limit && reportedLimit != limit;
    }

    @Override
    void addDetails(QueryReport.Builder report) {
        long limit = distanceLimit;
        if (!hasEnded() && hasEndedRound(limit)) {
            reportedLimit = limit;
            report.setEndsRound(true);
        }
    }

    @Override
    HitCollector collector() {
        return this;
    }

    @Override
    public double radius() {
        return Math.min(nearest.radius(), sharedRadius);
    }

    @Override
    public int k() {
        return nearest.k();
    }

    /** Null while the shared radius is the shorter, since the id of the object at that distance is not known here. */
    @Override
    public byte @Nullable [] lastId() {
        return nearest.radius() <= sharedRadius ? nearest.lastId() : null;
    }

    @Override
    public boolean wantsHitsEarly() {
        return sharesRadius;
    }

    @Override
    public void collect(String id, double distance) {
        if (nearest.offer(id, distance)) {
            unreported.add(new Neighbour(id, distance));
        }
    }
}
