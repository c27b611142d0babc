package io.almagest.index.search;

import static java.util.Objects.requireNonNull;

import io.almagest.index.cost.CostModel;
import io.almagest.index.space.DistanceEstimator;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * Puts off a kNN search's reference distances until its end. Most objects that are among the k nearest at some point do not stay
 * so, and an upper bound on their distances shortens the radius just as well. It stands between the search and its collector,
 * and is the search's last {@link Phase}. For one thread.
 */
final class Finalists implements HitCollector, Phase {
    /** Beyond this, keeping the upper bounds in a sorted array is slow. */
    private static final int MAX_K = 128;

    /** So many objects may wait for each neighbour. More would be ties, and those are measured at once. */
    private static final int MAX_WAITING_PER_NEIGHBOUR = 32;

    private final SegmentSearch[] segments;
    private final HitCollector collector;

    /** Global slots, by their lower bounds. */
    private final BoundHeap waiting = new BoundHeap();

    /** The k least upper bounds, ascending. */
    private final double[] upperBounds;

    private boolean prefetched;

    Finalists(SegmentSearch[] segments, HitCollector collector) {
        this.segments = segments;
        this.collector = collector;
        this.upperBounds = new double[collector.k()];
        Arrays.fill(upperBounds, Double.POSITIVE_INFINITY);
    }

    /** A short vector is fetched about as quickly as its estimate, which would only add to the work for each final hit. */
    static boolean appliesTo(SegmentSearch[] segments, HitCollector collector) {
        boolean estimable = false;
        for (SegmentSearch segment : segments) {
            estimable |= segment.estimator != null && segment.distanceCost >= CostModel.LONG_VECTOR;
        }
        return estimable && collector.k() > 0 && collector.k() <= MAX_K && !collector.wantsHitsEarly();
    }

    /** Rejects an object or makes it wait. Returns false if it must be measured now instead. */
    boolean consider(SegmentSearch segment, int slot) {
        DistanceEstimator estimator = segment.estimator;
        if (estimator == null || !estimator.estimate(slot, radius())) {
            return false;
        }
        if (estimator.lower() > radius()) {
            return true;
        }
        if (waiting.size() >= MAX_WAITING_PER_NEIGHBOUR * upperBounds.length) {
            return false;
        }
        waiting.addBounded(segment.globalSlot(slot), estimator.lower());
        double upper = estimator.upper();
        for (int place = upperBounds.length - 1; place >= 0 && upperBounds[place] > upper; place--) {
            upperBounds[place] = place > 0 ? Math.max(upper, upperBounds[place - 1]) : upper;
        }
        return true;
    }

    /** Prefetches those that are still within the radius, and then measures one at each step. */
    @Override
    public boolean step() {
        if (!prefetched) {
            prefetched = true;
            prefetch();
        }
        if (!waiting.hasWithin(radius())) {
            return false;
        }
        int globalSlot = waiting.take();
        SegmentSearch segment = SegmentSearch.segmentOfSlot(globalSlot, segments);
        int slot = segment.slotOf(globalSlot);
        double distance = requireNonNull(segment.estimator).exactDistance(slot);
        if (distance <= radius()) {
            collector.collect(segment.candidates.segment().id(slot), distance);
        }
        return true;
    }

    private void prefetch() {
        int[] slots = new int[waiting.size()];
        for (SegmentSearch segment : segments) {
            int count = 0;
            for (int i = 0; i < waiting.size(); i++) {
                if (segment.holds(waiting.numberAt(i)) && waiting.boundAt(i) <= radius()) {
                    slots[count++] = segment.slotOf(waiting.numberAt(i));
                }
            }
            if (count > 0) {
                segment.prefetchFinalists(slots, count);
            }
        }
    }

    @Override
    public double radius() {
        return Math.min(collector.radius(), upperBounds[upperBounds.length - 1]);
    }

    @Override
    public int k() {
        return upperBounds.length;
    }

    /** Null while an upper bound is the radius, since no id goes with that. */
    @Override
    public byte @Nullable [] lastId() {
        return collector.radius() <= upperBounds[upperBounds.length - 1] ? collector.lastId() : null;
    }

    @Override
    public void collect(String id, double distance) {
        collector.collect(id, distance);
    }
}
