package io.almagest.index.pivot;

import io.almagest.index.space.Datum;
import io.almagest.index.space.Point;
import io.almagest.index.space.Space;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Random;

/** Ways to choose pivots from a sample of the data. Neither picks two at distance 0, which would bound nothing. */
public enum PivotSelection {
    /** As in the paper. */
    RANDOM,
    /** Adds, one at a time, the pivot that raises the bound most on pairs of nearby objects. */
    INCREMENTAL;

    public static final PivotSelection DEFAULT = INCREMENTAL;

    /** A count that suits vectors of this length: pivots pay until they cost about as much as the vector. */
    public static int defaultCount(int dimension) {
        return Math.max(8, Math.min(128, 2 * dimension));
    }

    /** How large a sample to draw for {@code count} pivots. */
    public static int sampleSize(int count) {
        return Math.max(1024, 4 * count);
    }

    /** Picks up to {@code count} values of a sample that is not empty. */
    public List<Datum> choose(Space space, List<Datum> sample, int count, long seed) {
        Random random = new Random(seed);
        List<Datum> shuffled = new ArrayList<>(sample);
        Collections.shuffle(shuffled, random);
        List<Point> points = shuffled.stream().map(space::point).toList();
        List<Integer> chosen = switch (this) {
            case RANDOM -> firstDistinct(space, points, count);
            case INCREMENTAL ->
                new IncrementalSelection(space, points, firstDistinct(space, points, Math.max(128, 3 * count)), random)
                        .choose(count);
        };
        return chosen.stream().map(shuffled::get).toList();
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
