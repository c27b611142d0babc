/**
 * A search request as one validated value, and the searcher that runs it over segments in this process.
 */
package io.almagest.model.search;
