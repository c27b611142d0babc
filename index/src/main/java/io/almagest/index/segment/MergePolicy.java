package io.almagest.index.segment;

import io.almagest.index.pivot.PivotSet;
import java.util.Comparator;
import java.util.List;

/**
 * Decides which segments to rewrite next. A pure function of the segments.
 *
 * @param bufferSize the objects that a buffer takes before it is sealed
 * @param maxSegmentBytes the memory that one segment may take, and so about what a merge needs to spare
 */
public record MergePolicy(int bufferSize, long maxSegmentBytes) {
    public static final MergePolicy DEFAULT = new MergePolicy(1024, 384L << 20);

    /** How many times larger a merge must make its largest segment, which keeps rewriting logarithmic. */
    private static final int GROWTH = 3;

    /** The next segments to merge into one, or none if all is well. */
    List<Segment> next(List<Segment> segments, PivotSet pivots) {
        List<Segment> stale = firstThatFit(
                segments.stream()
                        .filter(segment -> needsRewrite(segment, pivots))
                        .toList(),
                pivots);
        if (!stale.isEmpty()) {
            return stale;
        }
        List<Segment> smallest = smallestThatFit(segments, pivots);
        long objects = smallest.stream().mapToLong(Segment::liveCount).sum();
        for (int count = smallest.size(); count > 1; count--) {
            long largest = smallest.get(count - 1).liveCount();
            if (objects >= GROWTH * largest) {
                return smallest.subList(0, count);
            }
            objects -= largest;
        }
        return List.of();
    }

    /**
     * As {@link #next}, for when the user is waiting for the best layout: it also merges unless that would rewrite a
     * large segment for the sake of a few objects.
     */
    List<Segment> nextThorough(List<Segment> segments, PivotSet pivots) {
        List<Segment> smallest = smallestThatFit(segments, pivots);
        long objects = smallest.stream().mapToLong(Segment::liveCount).sum();
        boolean pays = smallest.size() > 1
                && objects >= 1.1 * smallest.get(smallest.size() - 1).liveCount();
        return pays ? smallest : next(segments, pivots);
    }

    private static boolean needsRewrite(Segment segment, PivotSet pivots) {
        return !segment.isIndexedBy(pivots) || segment.liveCount() < 0.7 * segment.slots();
    }

    private List<Segment> smallestThatFit(List<Segment> segments, PivotSet pivots) {
        return firstThatFit(
                segments.stream()
                        .sorted(Comparator.comparingInt(Segment::liveCount))
                        .toList(),
                pivots);
    }

    private List<Segment> firstThatFit(List<Segment> segments, PivotSet pivots) {
        long bytes = 0;
        for (int i = 0; i < segments.size(); i++) {
            Segment segment = segments.get(i);
            bytes += segment.liveCount() * segment.bytesPerObject(pivots.size());
            if (i > 0 && bytes > maxSegmentBytes) {
                return segments.subList(0, i);
            }
        }
        return segments;
    }
}
