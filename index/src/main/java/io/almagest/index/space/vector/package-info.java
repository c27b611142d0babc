/**
 * Distances between dense vectors. Most are Euclidean after a change of coordinates: a subclass of {@code
 * EmbeddedSpace} gives the change and the reference formula, and inherits storage and SIMD pre-filtering.
 */
package io.almagest.index.space.vector;
