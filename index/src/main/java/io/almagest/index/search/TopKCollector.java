package io.almagest.index.search;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.almagest.index.space.InvalidInputException;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Keeps the k nearest of the objects that it is offered. For one thread. */
public final class TopKCollector implements HitCollector {
    private final int k;

    /** The hits in the order in which they came, until one has to make room. From then on, a heap with the farthest first. */
    private Neighbour[] hits;

    private int size;
    private boolean isHeap;

    /** The k-th hit, once there is one. */
    private @Nullable Neighbour farthest;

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
        this.hits = new Neighbour[Math.min(k, 16)];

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
        if (lastId == null && farthest != null) {
            lastId = farthest.id().getBytes(UTF_8);
        }
        return lastId;
    }

    @Override
    public void collect(String id, double distance) {
        offer(id, distance);
    }

    /** Returns whether the object is among the k nearest so far. */
    public boolean offer(String id, double distance) {
        if (distance > radius || (farthest != null && Neighbour.compare(id, distance, farthest) >= 0)) {
            return false;
        }
        if (size < k) {
            hits = size < hits.length ? hits : Arrays.copyOf(hits, (int) Math.min(k, 2L * size));
            hits[size++] = new Neighbour(id, distance);
            if (size == k) {
                setFarthest(Collections.max(Arrays.asList(hits)));
            }
            return true;
        }
        for (int parent = isHeap ? -1 : k / 2 - 1; parent >= 0; parent--) {
            sink(parent, hits[parent]);
        }
        isHeap = true;
        sink(0, new Neighbour(id, distance));
        setFarthest(hits[0]);
        return true;
    }

    /** Puts a hit at this position of the heap, or as far below it as it belongs. */
    private void sink(int position, Neighbour hit) {
        int hole = position;
        for (int child = 2 * hole + 1; child < k; child = 2 * hole + 1) {
            child += child + 1 < k && hits[child + 1].compareTo(hits[child]) > 0 ? 1 : 0;
            if (hits[child].compareTo(hit) <= 0) {
                break;
            }
            hits[hole] = hits[child];
            hole = child;
        }
        hits[hole] = hit;
    }

    private void setFarthest(Neighbour hit) {
        farthest = hit;
        radius = hit.distance();
        lastId = null;
    }

    /** The hits, nearest first. */
    public List<Neighbour> hits() {
        Neighbour[] sorted = Arrays.copyOf(hits, size);
        Arrays.sort(sorted);
        return Collections.unmodifiableList(Arrays.asList(sorted));
    }
}
