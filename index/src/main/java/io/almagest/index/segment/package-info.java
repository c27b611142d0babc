/**
 * A changing set of objects, kept as immutable segments as in Lucene. Writes append to a buffer and leave tombstones; a
 * background task seals and merges; searches read a snapshot and never wait.
 */
package io.almagest.index.segment;
