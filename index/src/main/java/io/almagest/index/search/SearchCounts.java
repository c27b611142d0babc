package io.almagest.index.search;

import java.util.Map;

/**
 * What a search cost, and the funnel from all objects to the distances that were computed.
 *
 * @param objects the objects that were searched, whether or not they meet its condition
 * @param distanceComputations those whose own values were compared with it, at any precision, abandoned or not
 * @param pivotDistances the distances computed from the query to pivots
 * @param blocks the blocks of 64 objects
 * @param visitedBlocks those that were not ruled out whole
 * @param visitedObjects the objects in those, each of which was dropped, included or measured
 * @param includedObjects those that an upper bound put in a range unmeasured
 * @param dropped how many each bound ruled out, and how many the condition did, as "filter"
 */
public record SearchCounts(
        long objects,
        long distanceComputations,
        long pivotDistances,
        long blocks,
        long visitedBlocks,
        long visitedObjects,
        long includedObjects,
        Map<String, Long> dropped) {}
