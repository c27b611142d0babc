package io.almagest.index.search;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.almagest.index.space.InvalidInputException;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.PriorityQueue;
import org.jspecify.annotations.Nullable;

/** Keeps the k nearest of the objects that it is offered. For one thread. */
public final class TopKCollector implements HitCollector {
    private final int k;

    private final PriorityQueue<Neighbour> farthestFirst = new PriorityQueue<>(Comparator.reverseOrder());
    private byte @Nullable [] lastId;
    private double radius;

    public TopKCollector(int k) {
        this(k, Double.POSITIVE_INFINITY);
    }

    /** Keeps no object that is farther than {@code maxDistance}. */
    public TopKCollector(int k, double maxDistance) {
        if (k < 1) {
            throw new InvalidInputException("k is " + k + "; it must be at least 1");
        }
        this.k = k;

        this.radius = maxDistance;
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
    public byte @Nullable [] lastId() {
        if (lastId == null && farthestFirst.size() == k) {
            lastId = farthestFirst.element().id().getBytes(UTF_8);
        }
        return lastId;
    }

    @Override
    public void collect(String id, double distance) {
        offer(id, distance);
    }

    /** Returns whether the object is among the k nearest so far. */
    public boolean offer(String id, double distance) {
        if (distance > radius) {
            return false;
        }
        if (farthestFirst.size() == k) {
            if (Neighbour.compare(id, distance, farthestFirst.element()) >= 0) {
                return false;
            }
            farthestFirst.remove();
        }
        farthestFirst.add(new Neighbour(id, distance));
        if (farthestFirst.size() == k) {
            radius = farthestFirst.element().distance();
            lastId = null;
        }
        return true;
    }

    /** The hits, nearest first. */
    public List<Neighbour> hits() {
        Neighbour[] hits = farthestFirst.toArray(new Neighbour[0]);
        Arrays.sort(hits);
        return List.of(hits);
    }
}
