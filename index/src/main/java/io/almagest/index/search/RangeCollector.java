package io.almagest.index.search;

import java.util.ArrayList;
import java.util.List;

/** Keeps every object within a fixed radius, in memory. For one thread. */
public final class RangeCollector implements HitCollector {
    private final double radius;
    private final List<Neighbour> hits = new ArrayList<>();

    public RangeCollector(double radius) {
        this.radius = radius;
    }

    @Override
    public double radius() {
        return radius;
    }

    @Override
    public void collect(String id, double distance) {
        hits.add(new Neighbour(id, distance));
    }

    /** The hits, nearest first. */
    public List<Neighbour> hits() {
        return hits.stream().sorted().toList();
    }
}
