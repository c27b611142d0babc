/**
 * kNN and range search over segments, by filter and refine. {@link io.almagest.index.search.IndexSearcher} is the way in,
 * and {@code Search} lists the phases.
 */
package io.almagest.index.search;
