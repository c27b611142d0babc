/**
 * Distributed search by scatter-gather. The query-to-pivot distances are computed once and broadcast; nodes stream
 * candidates back, and receive the k-th best distance as their pruning radius whenever it shrinks.
 */
package io.almagest.coordinator.search;
