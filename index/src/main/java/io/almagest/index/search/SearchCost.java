package io.almagest.index.search;

/**
 * What a search cost.
 *
 * @param objects the objects that a scan would have compared with the query
 * @param distanceComputations those whose own values were compared with it, at any precision, abandoned or not
 * @param pivotDistances the distances computed from the query to pivots
 */
public record SearchCost(long objects, long distanceComputations, long pivotDistances) {}
