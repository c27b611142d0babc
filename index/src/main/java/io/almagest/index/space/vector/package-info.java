/**
 * Distances between dense vectors that are Euclidean after a change of coordinates. A subclass of {@code
 * EmbeddedSpace} gives the change and the reference formula, and inherits storage and SIMD filtering.
 */
package io.almagest.index.space.vector;
