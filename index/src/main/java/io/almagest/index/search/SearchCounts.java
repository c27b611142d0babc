package io.almagest.index.search;

import java.util.Map;

/**
 * The work of one search, as a funnel from all objects down to the distances that were computed.
 *
 * @param objects the live objects of the segments, whether or not they pass the filter
 * @param distanceComputations the objects whose values were compared with the query, at any precision, abandoned early or not
 * @param pivotDistances the distances computed from the query to pivots
 * @param blocks the blocks of 64 objects
 * @param visitedBlocks the blocks that were not pruned whole
 * @param visitedObjects the objects outside pruned blocks, each of which was dropped, included or measured
 * @param includedObjects the objects that an upper bound put in a range without measuring them
 * @param dropped how many objects each bound pruned, by its name, and under "filter" how many the filter excluded
 */
public record SearchCounts(
        long objects,
        long distanceComputations,
        long pivotDistances,
        long blocks,
        long visitedBlocks,
        long visitedObjects,
        long includedObjects,
        Map<String, Long> dropped) {

    SearchCounts plusPivotDistances(int more) {
        return new SearchCounts(
                objects,
                distanceComputations,
                pivotDistances + more,
                blocks,
                visitedBlocks,
                visitedObjects,
                includedObjects,
                dropped);
    }
}
