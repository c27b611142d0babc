/**
 * Distributed search by scatter-gather. The query-to-pivot distances are computed once and broadcast; nodes stream
 * candidates back, and receive the k-th best distance as their pruning radius whenever it shrinks.
 *
 * <p>A search holds no thread while it waits. Its state belongs to the event loop of its {@link SearchCall}, so the classes
 * here take no locks.
 */
package io.almagest.coordinator.search;
