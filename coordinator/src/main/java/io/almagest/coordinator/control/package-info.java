/**
 * Changes to the catalog: creating, dropping, placing shards and choosing pivots. Decisions are pure functions of the
 * cluster's state, apart from the code that applies them.
 */
package io.almagest.coordinator.control;
