package io.almagest.index.segment;

import io.almagest.index.pivot.PivotSet;
import io.almagest.index.term.Condition;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashSet;
import java.util.List;
import java.util.Random;
import java.util.Set;
import java.util.SplittableRandom;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The objects of an index at one moment. Immutable. */
public final class Snapshot {
    private final List<Segment> segments;
    private final @Nullable PivotSet pivots;

    Snapshot(List<Segment> segments, @Nullable PivotSet pivots) {
        this.segments = segments;
        this.pivots = pivots;
    }

    /** The segments, each with a live object. */
    public List<Segment> segments() {
        return segments;
    }

    /** An upper bound on the number of objects that meet a condition. It is exact, and cheap, for a selective one. */
    public long maxMatches(Condition condition) {
        return segments.stream()
                .mapToLong(
                        segment -> SegmentCandidates.where(segment, condition).count())
                .sum();
    }

    /** The segments, with only the objects that meet a condition live. */
    public List<Segment> matching(Condition condition) {
        return segments.stream().map(segment -> segment.matching(condition)).toList();
    }

    /**
     * For each group of terms that some object has, such as those of one field, the id of one such object. The stream
     * is lazy, and may repeat an id.
     *
     * @param groupEnd gives a key that follows a term's group, and precedes the next group
     */
    public Stream<String> idPerTermGroup(UnaryOperator<byte[]> groupEnd) {
        Set<ByteBuffer> seen = new HashSet<>();
        return segments.stream()
                .flatMap(segment -> segment.terms()
                        .postingPerGroup(groupEnd, segment::isLive, segment.slots())
                        .filter(posting -> seen.add(ByteBuffer.wrap(groupEnd.apply(posting.term()))))
                        .map(posting -> segment.id(posting.slot())));
    }

    public long objects() {
        return segments.stream().mapToLong(Segment::liveCount).sum();
    }

    /** The epoch of the newest pivots that the index knows, or 0. */
    public long pivotEpoch() {
        return pivots == null ? 0 : pivots.epoch();
    }

    /** How many objects are indexed under the newest pivots. */
    public long indexedObjects() {
        return segments.stream()
                .filter(segment -> segment.isIndexedBy(pivots))
                .mapToLong(Segment::liveCount)
                .sum();
    }

    /** How many segments have no pivot table, write buffers included. */
    public long unindexedSegments() {
        return segments.stream().filter(segment -> segment.table() == null).count();
    }

    /** The ids of a uniform sample of up to {@code size} objects, in random order. */
    public List<String> sample(int size, long seed) {
        SplittableRandom random = new SplittableRandom(seed);
        List<String> sample = new ArrayList<>();
        long unseen = objects();
        for (Segment segment : segments) {
            for (int slot = 0; slot < segment.slots(); slot++) {
                if (segment.isLive(slot) && random.nextLong(unseen--) < size - sample.size()) {
                    sample.add(segment.id(slot));
                }
            }
        }
        Collections.shuffle(sample, new Random(seed));
        return sample;
    }
}
