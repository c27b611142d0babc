package io.almagest.index.segment;

import static java.util.Objects.requireNonNull;

import io.almagest.index.pivot.PivotSet;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.function.LongSupplier;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Decides which segments to rewrite next. A pure function of the segments.
 *
 * @param bufferSize how many objects a write buffer takes before it is sealed
 * @param maxSegmentBytes about the size of the largest segment
 * @param maxMergeBytes about the size of the largest {@link Run}
 * @param maxBufferBytes how much of the heap the sealed write buffers may take before they are spilled
 */
public record MergePolicy(int bufferSize, long maxSegmentBytes, long maxMergeBytes, long maxBufferBytes) {
    private static final long HEAP_BYTES = Runtime.getRuntime().maxMemory();

    /** Half of what one buffer can map, since sizes are estimates. */
    private static final long SEGMENT_BYTES = 1L << 30;

    private static final long BUFFER_BYTES = Math.min(32 << 20, HEAP_BYTES / 64);

    /** For an index in a directory, whose merges work in mapped files. */
    public static final MergePolicy ON_DISK = new MergePolicy(1024, SEGMENT_BYTES, 16 * SEGMENT_BYTES, BUFFER_BYTES);

    /** For an index on the heap, where a merge takes about twice the size of its result. */
    public static final MergePolicy ON_HEAP =
            new MergePolicy(1024, SEGMENT_BYTES, Math.min(SEGMENT_BYTES, HEAP_BYTES / 12), BUFFER_BYTES);

    /** A delete copies its segment's live bits, which are then at most 256 KiB. */
    private static final int MAX_SLOTS = 1 << 21;

    /** A merge's arrays, with up to two ints for each object, must each fit one buffer. */
    private static final int MAX_MERGE_OBJECTS = 1 << 27;

    /** A {@link MergeSize#SMALL} merge writes at most this share of the largest segment, which takes about half a second. */
    private static final int SMALL_MERGE_SHARE = 16;

    private static final int MOST_BUFFERS = 32;
    private static final int SMALL_SEGMENT_BYTES = 1 << 20;

    /** A buffer of large objects is sealed sooner. */
    private static final int BUFFER_WORDS = 1 << 20;

    /** How many times larger a merge must make its largest run, which keeps rewriting logarithmic. */
    private static final int GROWTH = 3;

    /** The same for an index that nobody writes to, since each run adds to every search. */
    private static final double IDLE_GROWTH = 1.1;

    /** A large merge needs up to twice its result on the disk, and must leave room for the logs and the stores. */
    private static final int FREE_SPACE_SHARE = 3;

    /** One of the methods that pick the next merge. */
    interface Choice {
        List<Segment> among(MergePolicy policy, List<Segment> segments, PivotSet pivots);
    }

    /**
     * Picks again, among fewer runs, if the disk has no room for the first choice.
     *
     * @throws UncheckedIOException if nothing fits, although some run must be rewritten
     */
    List<Segment> withinFreeSpace(Choice choice, List<Segment> segments, PivotSet pivots, LongSupplier freeBytes) {
        List<Segment> first = choice.among(this, segments, pivots);
        long room =
                sizeOf(first, pivots) == MergeSize.SMALL ? Long.MAX_VALUE : freeBytes.getAsLong() / FREE_SPACE_SHARE;
        if (new Run(first).bytes(pivots) <= room) {
            return first;
        }
        List<Run> runs = Run.of(segments);
        List<Segment> fewer = choice.among(
                new MergePolicy(bufferSize, maxSegmentBytes, room, maxBufferBytes),
                Run.segmentsOf(
                        runs.stream().filter(run -> run.bytes(pivots) <= room).toList()),
                pivots);
        OptionalLong stuck = runs.stream()
                .filter(run -> run.needsRewrite(pivots))
                .mapToLong(run -> run.bytes(pivots))
                .max();
        if (fewer.isEmpty() && stuck.isPresent()) {
            throw new UncheckedIOException(new IOException("the disk has " + FREE_SPACE_SHARE * room / 1_000_000
                    + " MB free, and a merge of the index needs " + FREE_SPACE_SHARE * stuck.getAsLong() / 1_000_000));
        }
        return fewer;
    }

    boolean isFull(Segment buffer) {
        return buffer.slots() == bufferSize
                || (long) buffer.slots() * buffer.points().meanLength()
                                + buffer.terms().sizeInInts()
                        >= BUFFER_WORDS;
    }

    /** The most slots for each segment that a merge of these writes. */
    int maxSlots(List<Segment> sources, @Nullable PivotSet pivots) {
        Run all = new Run(sources);
        return (int) Math.max(1, Math.min(MAX_SLOTS, (double) maxSegmentBytes * all.objects() / all.bytes(pivots)));
    }

    /** The full write buffers, if they crowd the heap or are so many that they slow every write's lookup of its ids. */
    List<Segment> toSpill(List<Segment> segments) {
        List<Segment> buffers = segments.stream().filter(Segment::isBuffer).toList();
        return buffers.size() > MOST_BUFFERS || bytesOf(buffers) > maxBufferBytes ? buffers : List.of();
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
                .filter(segment -> new Run(List.of(segment)).hasManyDeletes())
                .findFirst();
        return withManyDeletes.isPresent() || small.stream().anyMatch(Segment::isBuffer)
                ? Stream.concat(small.stream(), withManyDeletes.stream()).toList()
                : List.of();
    }

    static long bytesOf(List<Segment> segments) {
        return segments.stream()
                .mapToLong(segment -> segment.slots() * segment.bytesPerObject(null))
                .sum();
    }

    /**
     * The next segments for a merge of this size, or none. First come the runs that are not indexed or have many deletes, as many
     * as fit. The largest lead, so that a run which only a large merge can take is never left behind small ones. Then come runs of about equal size.
     */
    List<Segment> next(List<Segment> segments, PivotSet pivots, MergeSize size) {
        return next(segments, pivots, size, GROWTH);
    }

    /** The same for an idle index, which ends with each run ten times as large as all the smaller ones together. */
    List<Segment> nextWhenIdle(List<Segment> segments, PivotSet pivots, MergeSize size) {
        return next(segments, pivots, size, IDLE_GROWTH);
    }

    private List<Segment> next(List<Segment> segments, PivotSet pivots, MergeSize size, double growth) {
        long limit = size == MergeSize.SMALL ? smallMergeBytes() : maxMergeBytes;
        Map<Boolean, List<Run>> byNeedOfRewrite = Run.of(segments).stream()
                .filter(run -> size == MergeSize.LARGE || run.bytes(pivots) <= limit)
                .collect(Collectors.partitioningBy(run -> run.needsRewrite(pivots)));
        return Stream.of(
                        largestThatFit(requireNonNull(byNeedOfRewrite.get(true)), pivots, limit),
                        tier(smallestThatFit(requireNonNull(byNeedOfRewrite.get(false)), pivots, limit), growth))
                .map(Run::segmentsOf)
                .filter(sources -> !sources.isEmpty() && sizeOf(sources, pivots) == size)
                .findFirst()
                .orElse(List.of());
    }

    /** The next merge of either size. */
    List<Segment> next(List<Segment> segments, PivotSet pivots) {
        List<Segment> large = next(segments, pivots, MergeSize.LARGE);
        return large.isEmpty() ? next(segments, pivots, MergeSize.SMALL) : large;
    }

    MergeSize sizeOf(List<Segment> sources, @Nullable PivotSet pivots) {
        return new Run(sources).bytes(pivots) <= smallMergeBytes() ? MergeSize.SMALL : MergeSize.LARGE;
    }

    private long smallMergeBytes() {
        return Math.min(maxMergeBytes, maxSegmentBytes / SMALL_MERGE_SHARE);
    }

    /** The most of these runs, which are in ascending order, whose merge would grow the largest of them enough. */
    private static List<Run> tier(List<Run> runs, double growth) {
        long objects = runs.stream().mapToLong(Run::objects).sum();
        for (int count = runs.size(); count > 1; count--) {
            long largest = runs.get(count - 1).objects();
            if (objects >= growth * largest) {
                return runs.subList(0, count);
            }
            objects -= largest;
        }
        return List.of();
    }

    /**
     * The next segments for a forced merge. Unlike {@link #next} it merges whatever fits, unless that would rewrite a large
     * run for the sake of a few objects.
     */
    List<Segment> nextForced(List<Segment> segments, PivotSet pivots) {
        List<Run> smallest = smallestThatFit(Run.of(segments), pivots, maxMergeBytes);
        long objects = smallest.stream().mapToLong(Run::objects).sum();
        boolean pays = smallest.size() > 1
                && objects >= IDLE_GROWTH * smallest.get(smallest.size() - 1).objects();
        return pays ? Run.segmentsOf(smallest) : next(segments, pivots);
    }

    private static List<Run> smallestThatFit(List<Run> runs, PivotSet pivots, long limit) {
        return firstThatFit(
                runs.stream().sorted(Comparator.comparingLong(Run::objects)).toList(), pivots, limit);
    }

    private static List<Run> largestThatFit(List<Run> runs, PivotSet pivots, long limit) {
        return firstThatFit(
                runs.stream()
                        .sorted(Comparator.comparingLong(run -> -run.bytes(pivots)))
                        .toList(),
                pivots,
                limit);
    }

    private static List<Run> firstThatFit(List<Run> runs, PivotSet pivots, long limit) {
        long bytes = 0;
        long objects = 0;
        for (int i = 0; i < runs.size(); i++) {
            bytes += runs.get(i).bytes(pivots);
            objects += runs.get(i).objects();
            if (i > 0 && (bytes > limit || objects > MAX_MERGE_OBJECTS)) {
                return runs.subList(0, i);
            }
        }
        return runs;
    }
}
