/**
 * Scatter and merge. The query's distances to the pivots are computed once and broadcast; nodes stream candidates
 * back, and hear of the k-th best distance as it shrinks.
 */
package io.almagest.coordinator.search;
