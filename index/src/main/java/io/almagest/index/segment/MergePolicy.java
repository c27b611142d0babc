package io.almagest.index.segment;

import static java.util.Objects.requireNonNull;

import io.almagest.index.pivot.PivotSet;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * Decides which segments to rewrite next. A pure function of the segments.
 *
 * @param bufferSize how many objects a write buffer takes before it is sealed
 * @param maxSegmentBytes the size of the largest segment; building one takes about twice that of the heap
 */
public record MergePolicy(int bufferSize, long maxSegmentBytes) {
    public static final MergePolicy DEFAULT = within(Runtime.getRuntime().maxMemory());

    private static final int MOST_BUFFERS = 32;
    private static final int SMALL_SEGMENT_BYTES = 1 << 20;

    /** A buffer of large objects is sealed sooner. */
    private static final int BUFFER_WORDS = 1 << 20;

    /** How many times larger a merge must make its largest segment, which keeps rewriting logarithmic. */
    private static final int GROWTH = 3;

    /** A policy for merging with this much of a heap. */
    public static MergePolicy within(long heapBytes) {
        return new MergePolicy(1024, Math.min(1L << 30, heapBytes / 12));
    }

    boolean isFull(Segment buffer) {
        return buffer.slots() == bufferSize
                || (long) buffer.slots() * buffer.points().meanLength()
                                + buffer.terms().sizeInInts()
                        >= BUFFER_WORDS;
    }

    /** The full write buffers, if they crowd the heap or are so many that they slow every write's lookup of its ids. */
    List<Segment> toSpill(List<Segment> segments) {
        List<Segment> buffers = segments.stream().filter(Segment::isBuffer).toList();
        return buffers.size() > MOST_BUFFERS || bytesOf(buffers) > Math.min(32 << 20, maxSegmentBytes / 8)
                ? buffers
                : List.of();
    }

    /**
     * The write buffers, with the small unindexed segments, so that a trickle of writes does not leave a file each. Also one
     * large unindexed segment with many deletes, since without pivots no merge would ever reclaim its space.
     */
    List<Segment> toFlush(List<Segment> segments) {
        Map<Boolean, List<Segment>> unindexed = segments.stream()
                .filter(segment -> segment.table() == null)
                .collect(Collectors.partitioningBy(
                        segment -> segment.isBuffer() || bytesOf(List.of(segment)) < SMALL_SEGMENT_BYTES));
        List<Segment> small = requireNonNull(unindexed.get(true));
        Optional<Segment> withManyDeletes = requireNonNull(unindexed.get(false)).stream()
                .filter(MergePolicy::hasManyDeletes)
                .findFirst();
        return withManyDeletes.isPresent() || small.stream().anyMatch(Segment::isBuffer)
                ? Stream.concat(small.stream(), withManyDeletes.stream()).toList()
                : List.of();
    }

    static long bytesOf(List<Segment> segments) {
        return segments.stream()
                .mapToLong(segment -> segment.slots() * segment.bytesPerObject(0))
                .sum();
    }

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
     * The next segments for a forced merge. Unlike {@link #next} it merges whatever fits, unless that would rewrite a large
     * segment for the sake of a few objects.
     */
    List<Segment> nextForced(List<Segment> segments, PivotSet pivots) {
        List<Segment> smallest = smallestThatFit(segments, pivots);
        long objects = smallest.stream().mapToLong(Segment::liveCount).sum();
        boolean pays = smallest.size() > 1
                && objects >= 1.1 * smallest.get(smallest.size() - 1).liveCount();
        return pays ? smallest : next(segments, pivots);
    }

    private static boolean needsRewrite(Segment segment, PivotSet pivots) {
        return !segment.isIndexedBy(pivots) || hasManyDeletes(segment);
    }

    private static boolean hasManyDeletes(Segment segment) {
        return segment.liveCount() < 0.7 * segment.slots();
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
            bytes += segment.liveCount()
                    * (segment.bytesPerObject(pivots.size())
                            + Math.round(pivots.space().candidateIndexBytes(segment.points())));
            if (i > 0 && bytes > maxSegmentBytes) {
                return segments.subList(0, i);
            }
        }
        return segments;
    }
}
