/**
 * Admission control and load shedding: a call that does not fit the coordinator's limits on concurrency or memory is
 * rejected at once.
 */
package io.almagest.coordinator.admission;
