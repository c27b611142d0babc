package io.almagest.index.search;

import io.almagest.index.space.InvalidInputException;
import java.util.Comparator;
import java.util.List;
import java.util.PriorityQueue;

/** Keeps the k nearest of the objects that it is offered. For one thread. */
public final class NearestHits implements HitCollector {
    private final int k;
    private final PriorityQueue<Neighbour> farthestFirst = new PriorityQueue<>(Comparator.reverseOrder());
    private double radius = Double.POSITIVE_INFINITY;

    public NearestHits(int k) {
        if (k < 1) {
            throw new InvalidInputException("k is " + k + "; it must be at least 1");
        }
        this.k = k;
    }

    @Override
    public double radius() {
        return radius;
    }

    @Override
    public int k() {
        return k;
    }

    @Override
    public void collect(String id, double distance) {
        offer(id, distance);
    }

    /** Returns whether the object is among the k nearest so far. */
    public boolean offer(String id, double distance) {
        if (farthestFirst.size() == k) {
            if (Neighbour.compare(id, distance, farthestFirst.element()) >= 0) {
                return false;
            }
            farthestFirst.remove();
        }
        farthestFirst.add(new Neighbour(id, distance));
        if (farthestFirst.size() == k) {
            radius = farthestFirst.element().distance();
        }
        return true;
    }

    /** The hits, nearest first. */
    public List<Neighbour> hits() {
        return farthestFirst.stream().sorted().toList();
    }
}
