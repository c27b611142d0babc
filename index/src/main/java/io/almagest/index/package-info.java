/**
 * Exact similarity search in one process, with no network in it. {@link io.almagest.index.ExactIndex} is the way in;
 * the packages below store points, bound their distances and search them.
 */
package io.almagest.index;
