package io.almagest.index.segment;

import io.almagest.index.pivot.PivotSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** The segments that one merge wrote, or one write buffer. Each holds another region of the space, so they are merged as a whole. */
record Run(List<Segment> segments) {

    /** In the order of their first segments. */
    static List<Run> of(List<Segment> segments) {
        return segments.stream()
                .collect(Collectors.groupingBy(Segment::run, LinkedHashMap::new, Collectors.toList()))
                .values()
                .stream()
                .map(Run::new)
                .toList();
    }

    static List<Segment> segmentsOf(List<Run> runs) {
        return runs.stream().flatMap(run -> run.segments.stream()).toList();
    }

    long objects() {
        return segments.stream().mapToLong(Segment::liveCount).sum();
    }

    /** Roughly what its live objects take once they are indexed under these pivots. */
    long bytes(@Nullable PivotSet pivots) {
        return segments.stream()
                .mapToLong(segment -> segment.liveCount() * segment.bytesPerObject(pivots))
                .sum();
    }

    boolean hasManyDeletes() {
        return objects() < 0.7 * segments.stream().mapToLong(Segment::slots).sum();
    }

    boolean needsRewrite(PivotSet pivots) {
        return !segments.stream().allMatch(segment -> segment.isIndexedBy(pivots)) || hasManyDeletes();
    }
}
