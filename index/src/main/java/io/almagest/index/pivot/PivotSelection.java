package io.almagest.index.pivot;

import io.almagest.index.space.Datum;
import io.almagest.index.space.Point;
import io.almagest.index.space.Space;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Random;

/** Ways to choose pivots from a sample of the data. None picks two at distance 0, which would bound nothing. */
public enum PivotSelection {
    /** As in the paper. */
    RANDOM,
    /** Adds, one at a time, the pivot that raises the bound most on pairs of nearby objects. */
    INCREMENTAL,
    /** The means of clusters, in spaces that have means; elsewhere as {@link #INCREMENTAL}. */
    CENTROIDS;

    public static final PivotSelection DEFAULT = CENTROIDS;

    /** How large a sample to draw. */
    public static final int SAMPLE_SIZE = 4096;

    /** A larger sample makes incremental selection slower, and hardly better. */
    private static final int INCREMENTAL_SAMPLE = 1024;

    /** Picks up to {@code count} pivots from a sample that is not empty. */
    public List<Datum> choose(Space space, List<Datum> sample, int count, long seed) {
        Random random = new Random(seed);
        List<Datum> shuffled = new ArrayList<>(sample);
        Collections.shuffle(shuffled, random);
        List<Point> points = shuffled.stream().map(space::point).toList();
        double budget = PivotSample.affordableDistances(space, shuffled);
        if (this == INCREMENTAL
                || (this == CENTROIDS && space.mean(sample.subList(0, 1)).isEmpty())) {
            // Every candidate is measured against every object, so both shrink alike to fit half of the time.
            int wanted = Math.max(128, 3 * count);
            int objects = Math.min(points.size(), INCREMENTAL_SAMPLE);
            double share = Math.min(1, Math.sqrt(budget / 2 / wanted / objects));
            List<Integer> candidates =
                    firstDistinct(space, points, share * wanted < 2 * count ? count : (int) (share * wanted));
            if (share * wanted < 2 * count) {
                return pick(shuffled, candidates);
            }
            int used = Math.max((int) (share * objects), Collections.max(candidates) + 1);
            return pick(
                    shuffled,
                    new IncrementalSelection(space, points.subList(0, used), candidates, random).choose(count));
        }
        List<Datum> chosen = pick(shuffled, firstDistinct(space, points, count));
        int used = (int) Math.min(points.size(), 2 * budget / (KMeans.ROUNDS + PrincipalAxes.PASSES) / count);
        if (this == RANDOM || used < Math.min(points.size(), 2 * count)) {
            return chosen;
        }
        List<Datum> values = shuffled.subList(0, used);
        List<Datum> means =
                PrincipalAxes.align(space, values, KMeans.refine(space, values, points.subList(0, used), chosen));
        return pick(means, firstDistinct(space, means.stream().map(space::point).toList(), count));
    }

    private static List<Datum> pick(List<Datum> values, List<Integer> positions) {
        return positions.stream().map(values::get).toList();
    }

    private static List<Integer> firstDistinct(Space space, List<Point> points, int count) {
        List<Integer> chosen = new ArrayList<>();
        for (int i = 0; i < points.size() && chosen.size() < count; i++) {
            Point candidate = points.get(i);
            if (chosen.stream().allMatch(pivot -> space.indexDistance(candidate, points.get(pivot)) > 0)) {
                chosen.add(i);
            }
        }
        return chosen;
    }
}
