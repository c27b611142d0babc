/**
 * A changing set of objects kept as immutable segments. Writes append to a buffer and clear bits; a background task
 * seals and merges; searches read a snapshot and never wait.
 */
package io.almagest.index.segment;
