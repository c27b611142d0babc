/**
 * Exact similarity search in one process, with no network in it. {@link io.almagest.index.Spaces} makes a distance
 * by name; the packages below store its points, bound their distances and search them.
 */
package io.almagest.index;
