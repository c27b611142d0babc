/**
 * The control plane: creating and dropping collections, placing shards and choosing pivots. Decisions are pure
 * functions of the cluster's state, kept apart from the code that applies them.
 */
package io.almagest.coordinator.control;
