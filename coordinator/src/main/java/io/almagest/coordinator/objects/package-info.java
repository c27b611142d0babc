/**
 * Writes and reads by id. A write is validated whole, then cut into commands for its shards, each of which is applied
 * once however often it is sent.
 */
package io.almagest.coordinator.objects;
