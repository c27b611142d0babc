/**
 * Writes, and reads other than searches. A write is validated whole, then split into an idempotent command or several
 * for each of its shards.
 */
package io.almagest.coordinator.objects;
