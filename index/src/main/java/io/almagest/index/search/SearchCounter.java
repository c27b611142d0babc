package io.almagest.index.search;

import java.util.LinkedHashMap;
import java.util.Map;

/** Counts the work of one search. For one thread. */
final class SearchCounter {
    long pivotDistances;
    long distanceComputations;
    long visitedBlocks;

    /** Objects that an upper bound put in a range without measuring them. */
    long includedObjects;

    private long visitedObjects;
    private long postFilteredOut;
    private final Map<String, Long> prunedBySource = new LinkedHashMap<>(2);

    /** Counts a visit to an indexed block, and returns its candidates. */
    long visit(SegmentSearch segment, int block) {
        long candidates = segment.indexedIn(block);
        visitedBlocks++;
        visitedObjects += Long.bitCount(candidates);
        return candidates;
    }

    /** Counts the scan of some candidates of a block. One that is partly indexed counts only as a visit does. */
    void scan(SegmentSearch segment, int block, long candidates) {
        visitedBlocks += block < segment.indexedBlocks() ? 0 : 1;
        visitedObjects += Long.bitCount(candidates);
    }

    /** Applies the post-filter to some candidates of a block. Counts those that fail it, and returns the rest. */
    long postFilter(SegmentSearch segment, int block, long slots) {
        long matches = segment.candidates.matches(block, slots);
        postFilteredOut += Long.bitCount(slots ^ matches);
        return matches;
    }

    /** Counts a segment that a candidate source has searched. All its blocks count as visited. */
    void searchedBy(String source, SegmentSearch segment, long offered, long rejected) {
        // A source does not know which of the objects that it rejected were deleted.
        long measured = Math.min(rejected, segment.candidates.count() - offered);
        distanceComputations += measured;
        visitedBlocks += segment.blockCount();
        visitedObjects += segment.candidates.count();
        prunedBySource.merge(source, segment.candidates.count() - offered - measured, Long::sum);
    }

    SearchCounts total(SegmentSearch[] segments) {
        long objects = 0;
        long blocks = 0;
        long prefilteredOut = 0;
        Map<String, Long> dropped = new LinkedHashMap<>();
        for (SegmentSearch segment : segments) {
            objects += segment.candidates.segment().liveCount();
            blocks += segment.blockCount();
            prefilteredOut += segment.candidates.prefilteredOut();
            if (segment.pruner != null) {
                dropped.putIfAbsent(segment.pruner.label(), 0L);
                segment.pruner.prunedByLaterBounds().forEach((bound, count) -> dropped.merge(bound, count, Long::sum));
            }
        }
        prunedBySource.forEach((source, count) -> dropped.merge(source, count, Long::sum));

        // The first bound counts nothing in its hot loop. It pruned the visited objects that are not otherwise
        // accounted for.
        long unaccounted = visitedObjects - includedObjects - distanceComputations - postFilteredOut;
        for (long count : dropped.values()) {
            unaccounted -= count;
        }
        if (!dropped.isEmpty()) {
            dropped.merge(dropped.keySet().iterator().next(), unaccounted, Long::sum);
        }
        if (prefilteredOut + postFilteredOut > 0) {
            dropped.put("filter", prefilteredOut + postFilteredOut);
        }
        return new SearchCounts(
                objects,
                distanceComputations,
                pivotDistances,
                blocks,
                visitedBlocks,
                visitedObjects + prefilteredOut,
                includedObjects,
                dropped);
    }
}
