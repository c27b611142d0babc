package io.almagest.index.pivot;

import io.almagest.index.space.Datum;
import io.almagest.index.space.Point;
import io.almagest.index.space.Space;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/**
 * Lloyd's k-means. A mean is nearer to its cluster's objects than any of them is, which tightens Ptolemy's bound; and
 * means average noise away, so that they span the directions in which the data varies most.
 */
final class KMeans {
    static final int ROUNDS = 4;

    private KMeans() {}

    static List<Datum> refine(Space space, List<Datum> values, List<Point> points, List<Datum> seeds) {
        List<Datum> means = new ArrayList<>(seeds);
        for (int round = 0; round < ROUNDS; round++) {
            List<Point> centres = means.stream().map(space::point).toList();
            Map<Integer, List<Datum>> clusters = new HashMap<>();
            for (int i = 0; i < values.size(); i++) {
                clusters.computeIfAbsent(nearest(space, points.get(i), centres), unused -> new ArrayList<>())
                        .add(values.get(i));
            }
            clusters.forEach((cluster, members) -> space.mean(members).ifPresent(mean -> means.set(cluster, mean)));
        }
        return means;
    }

    private static int nearest(Space space, Point point, List<Point> centres) {
        int nearest = 0;
        double least = Double.POSITIVE_INFINITY;
        for (int i = 0; i < centres.size(); i++) {
            double distance = space.indexDistance(point, centres.get(i));
            if (distance < least) {
                least = distance;
                nearest = i;
            }
        }
        return nearest;
    }
}
